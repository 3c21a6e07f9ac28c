"""A sheet into its tables, which may stand side by side or one below another."""

import re
from collections import Counter
from dataclasses import replace
from itertools import pairwise

from sizing.series.files.body import is_total_label, table_of
from sizing.series.files.dates import plain
from sizing.series.files.grid import Grid
from sizing.series.files.numbers import kind_of
from sizing.series.files.request import Request
from sizing.series.files.table import TIME_KINDS, Table
from sizing.series.files.units import power_unit
from sizing.series.files.words import END, TIME, flow_of, words_of

_FEWEST_ROWS, _MOST_TABLES, _MOST_COLUMNS = 4, 50, 200
_FIGURE = re.compile(r"\s*\d[-\d:/,. T]*$")
_SERIAL = re.compile(r"\d{5,14}(?:[.,]\d+)?")
_MOMENT = re.compile(r"\d+[-/.]\d+[-/.]\d+|\d+:\d+(?::\d+)?")


def tables_of(grid: Grid, request: Request) -> list[Table]:
    """Each table with its own header. One that is tiny beside the longest is a summary, and is left out."""
    tables = []
    for first, part in _side_by_side(grid):
        blocks = [(title, table_of(block, request)) for title, block in _stacked(part)]
        names = Counter(name for _, table in blocks for name in {column.words for column in table.columns})
        for title, table in blocks:
            label = title or f"line #{table.lines[0]}"
            columns = [
                replace(c, position=c.position + first, name=f"{label} {c.name}")
                if names[c.words] > 1 and c.kind == "number"
                else replace(c, position=c.position + first)
                for c in table.columns
            ]
            tables.append(replace(table, columns=columns))
    least = max(len(table.lines) for table in tables) / 40
    for table in tables:
        if len(table.lines) < least:
            request.warn(
                f"a small table on lines {table.lines[0]} to {table.lines[-1]} was taken as a summary, and "
                "left out."
            )
    return [table for table in tables if len(table.lines) >= least]


def _is_reading(cells: list[str]) -> bool:
    return _holds_reading([kind_of(cell) for cell in cells[:_MOST_COLUMNS]])


def _holds_reading(kinds: list[str]) -> bool:
    return "number" in kinds and ("stamp" in kinds or "date" in kinds)


def _side_by_side(grid: Grid) -> list[tuple[int, Grid]]:
    """Each range of columns that has its own times, and where it starts."""
    opening = [row[:_MOST_COLUMNS] for row in grid.rows[:100] if any(row)]
    for at, header in enumerate(opening[:-_FEWEST_ROWS]):
        if _is_header(header) and (cuts := _cuts(header, opening[at + 1 : at + 1 + _FEWEST_ROWS])):
            titles = {tuple(row) for row in opening[:at] if sum(map(bool, row)) == 1}
            return [
                (low, replace(grid, rows=[_cut(row, low, high, titles) for row in grid.rows]))
                for low, high in pairwise([0, *cuts, _MOST_COLUMNS])
            ]
    return [(0, grid)]


def _cut(row: list[str], low: int, high: int, titles: set[tuple[str, ...]]) -> list[str]:
    return row[:1] if row[:1] != [""] and titles and tuple(row) in titles else row[low:high]


def _cuts(header: list[str], rows: list[list[str]]) -> list[int]:
    """A table ends at an empty column, or where times begin again after its values."""
    cuts, header = [0], header + [""] * _MOST_COLUMNS
    kinds = [
        "stamp" if _SERIAL.fullmatch(cell) and re.search(TIME, words_of(name)) else kind_of(cell)
        for name, cell in zip(header, rows[0], strict=False)
    ]
    for at in range(1, len(kinds)):
        if not (_holds_reading(kinds[cuts[-1] : at]) and _holds_reading(kinds[at:])):
            continue
        names = header[cuts[-1] : at]
        times = [index for index in range(at, len(kinds)) if kinds[index] in TIME_KINDS][:2]
        has_own_times = len({tuple(row[times[0] : times[-1] + 1]) for row in rows}) == len(rows)
        is_named = header[at] in names or any(map(power_unit, names))
        begins = at == times[0] and is_named and not re.search(END, words_of(header[at]))
        if has_own_times and (begins or (not header[at - 1] and kinds[at - 1] == "blank")):
            cuts.append(at)
    return cuts[1:]


def _is_header(row: list[str]) -> bool:
    kinds = [kind_of(cell) for cell in row[:_MOST_COLUMNS] if cell.strip()]
    return len(kinds) > 1 and set(kinds) == {"text"} and not row[0].startswith("#")


def _stacked(grid: Grid) -> list[tuple[str, Grid]]:
    """Blocks under the same titles and header are one table. Each comes with a title that may name it."""
    rows = grid.rows
    filled = [at for at, row in enumerate(rows) if any(row)]
    wordy = [at for at in filled if not any(map(_FIGURE.match, rows[at]))]
    follower = dict(pairwise(filled)) if wordy[1:] else {}
    heads = [
        at for at in wordy if at in follower and _is_header(rows[at]) and _is_reading(rows[follower[at]])
    ]
    if len(heads) < 2:
        return [("", grid)]
    starts = [_opening(rows, head) for head in heads]
    blocks = [
        (start, head, end)
        for start, head, end in zip(starts, heads, [*starts[1:], len(rows)], strict=True)
        if end - head > _FEWEST_ROWS or head != heads[0]
    ]
    known = _titles(rows[: blocks[0][1]])
    groups: dict[tuple[tuple[str, ...], frozenset[str]], list[int]] = {}
    titles: dict[tuple[tuple[str, ...], frozenset[str]], str] = {}
    for start, head, end in blocks:
        key = (tuple(filter(None, map(words_of, rows[head]))), frozenset(_titles(rows[start:head]) - known))
        is_first = not groups
        groups.setdefault(key, list(range(0 if is_first else start, head + 1))).extend(range(head + 1, end))
        named = (" ".join(row).strip() for row in rows[start:head][::-1])
        titles.setdefault(key, next((text for text in named if flow_of(words_of(text))), ""))
    if len(groups) > _MOST_TABLES:
        return [("", grid)]
    return [
        (
            titles[key],
            replace(grid, rows=[rows[at] for at in own], lines=[grid.lines[at] for at in own]),
        )
        for key, own in groups.items()
    ]


def _opening(rows: list[list[str]], head: int) -> int:
    """Where the titles above a header begin."""
    start = head
    while start and not (
        sum(map(bool, row := rows[start - 1])) > 1 and (_is_reading(row) or row[0][:1].isdigit())
    ):
        start -= 1
    return start


def _titles(rows: list[list[str]]) -> set[str]:
    """Without the dates and the totals, in which one day's block differs from the next."""
    kept = (row for row in rows if row and not is_total_label(row[0]))
    return {
        plain(_MOMENT.sub("", " ".join(cell for cell in row if kind_of(cell) not in TIME_KINDS)))
        for row in kept
    } - {""}
