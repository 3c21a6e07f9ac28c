"""Finding the table in a grid: its header, its body, and the titles and footers around them."""

import re
from collections import Counter
from collections.abc import Callable
from itertools import zip_longest

from sizing.series.files.grid import Grid, require_size
from sizing.series.files.header import header_of
from sizing.series.files.numbers import is_no_reading, kind_of
from sizing.series.files.request import Request
from sizing.series.files.table import TIME_KINDS, Column, Table

_MOST_COLUMNS, _LONGEST_FOOTER = 2000, 6
_TOTAL = re.compile(r"\s*(?:grand |daily |sub-?)?(?:tota+l[es]?|sum(?:me)?|somm[ae]|gesamt)\b", re.I)
# These stand in a value's place, so their rows are neither titles nor footers.
_NO_VALUE = re.compile(r"nan|n/a|null|-?inf|#[a-z/0]+[!?]|#n/a", re.I)


def table_of(grid: Grid, request: Request) -> Table:
    """The longest run of rows that look alike, with the names above it."""
    filled = [index for index, row in enumerate(grid.rows) if "".join(row).strip()]
    kinds = _column_kinds([grid.rows[index] for index in filled])
    if "number" not in kinds and not set(kinds) & set(TIME_KINDS):
        raise request.fault(
            "no table of numbers was found. Check that it is the right file, with a row for each step."
        )
    first = _first_data_row(grid, filled, kinds)
    last = next(index for index in reversed(filled) if index == first or _is_data(grid.rows[index], kinds))
    last = _last_reading(grid, [index for index in filled if index > last], kinds) or last
    above = [grid.rows[index] for index in filled if index < first and not _is_total(grid.rows[index], kinds)]
    below = [grid.rows[index] for index in filled if index > last]
    body = _body(grid, [index for index in filled if first <= index <= last], above, kinds)
    cells = _transposed([grid.rows[index] for index in body], request)
    header = header_of(above, kinds, len(cells), grid.separator)
    lines = [grid.lines[index] for index in body]
    _require_no_overflow(cells, header.names if header.rows else [], kinds, lines, request)
    if figures := [row for row in below[:200] if "number" in map(kind_of, row)]:
        note = request.assume if all(_is_total(row, kinds) for row in figures) else request.warn
        note(f"what follows line {grid.lines[last]} was taken as a footer, and left out.")
    kinds += ["blank"] * len(cells)
    columns = [
        Column(header.names[at], kinds[at], cells[at], header.units[at], at + 1, header.aliases[at])
        for at in range(len(cells))
    ]
    margin = [*above[: len(above) - header.rows][-200:], *below[:200]]
    return Table(columns, lines, margin, grid.format, grid.separator, grid.decimal)


def _last_reading(grid: Grid, below: list[int], kinds: list[str]) -> int | None:
    """Values beside a faulty stamp, or many beside none, are no footer: they are reported by their line."""
    rows, timed = grid.rows, [at for at, kind in enumerate(kinds) if kind in TIME_KINDS][:1]
    valued = [at for at in below if _has_values(rows[at], kinds, any) and not _is_total(rows[at], kinds)]
    dated = [at for at in valued for i in timed if re.match(r"\s*\d+\D\d", "".join(rows[at][i : i + 1]))]
    labels = {rows[at][0] for at in valued if re.fullmatch(r"\D*[^\W\d]\D*", rows[at][0])}  # Mean, Peak, ...
    return max(valued if len(valued) - len(labels) > _LONGEST_FOOTER else dated, default=None)


def _transposed(rows: list[list[str]], request: Request) -> list[list[str]]:
    width = min(max(map(len, rows)), _MOST_COLUMNS)
    require_size(len(rows), len(rows) * width, request)  # one long row widens them all
    return [[row[at] if at < len(row) else "" for row in rows] for at in range(width)]


def _column_kinds(rows: list[list[str]]) -> list[str]:
    body = rows[min(len(rows) // 4, 60) :]
    # An even stride could meet only the nights, or only one register.
    picked = (
        sorted({int(len(body) * (n * 0.618034 % 1)) for n in range(100)}) if body[100:] else range(len(body))
    )
    sample = [body[at][:_MOST_COLUMNS] for at in picked]
    width = Counter(map(len, sample)).most_common(1)[0][0] if sample else 0
    sample = [row for row in sample if 2 * len(row) > width]  # not the titles
    kinds, filled = [], []
    for cells in list(zip_longest(*sample, fillvalue=""))[:width]:
        counts = Counter(kind_of(cell) for cell in cells if not is_no_reading(cell))
        if counts["stamp"]:  # a spreadsheet leaves out the time at midnight
            counts["stamp"] += counts.pop("date", 0)
        if counts["date"] and len({c for c in cells if kind_of(c) == "date"}) == 1 and max(cells).isalpha():
            counts["text"] += counts.pop("date")  # a label such as "Out", which is also a month
        if counts["number"] >= len(cells) / 4:  # the text in it is then reported by its line
            del counts["text"]
        # In a very short table the header has as many votes as the body.
        kinds.append(max(reversed(counts), key=counts.__getitem__, default="blank"))
        filled.append(counts.total())
    # Beside full dates, a column that only now and then has one holds codes or remarks.
    dated = [count for kind, count in zip(kinds, filled, strict=True) if kind in ("stamp", "date")]
    return [
        "text" if kind in TIME_KINDS and 2 * count < max(dated, default=0) else kind
        for kind, count in zip(kinds, filled, strict=True)
    ]


def _is_data(row: list[str], kinds: list[str]) -> bool:
    found = ["number" if _NO_VALUE.fullmatch(cell.strip()) else kind_of(cell) for cell in row[: len(kinds)]]
    found += ["blank"] * len(kinds)
    timed = [found[index] for index, kind in enumerate(kinds) if kind in TIME_KINDS][:2]
    if timed:  # a report leaves the date blank after the day's first row
        return set(timed) <= set(TIME_KINDS) or timed == ["blank", "time"]
    numeric = [found[index] == "number" for index, kind in enumerate(kinds) if kind == "number"]
    return numeric[0] and sum(numeric) >= len(numeric) / 2


def is_total_label(cell: str) -> bool:
    """Whether a cell begins with a word for a total."""
    return bool(_TOTAL.match(cell))


def _is_total(row: list[str], kinds: list[str]) -> bool:
    is_labelled = any(map(_TOTAL.match, row[: _label_width(kinds)]))
    return is_labelled and "number" in map(kind_of, row[1:]) and not _is_data(row, kinds)


def _label_width(kinds: list[str]) -> int:
    """A day's total keeps its date, and has its label in place of the time."""
    return 2 if kinds[:2] == ["date", "time"] else 1


def _first_data_row(grid: Grid, filled: list[int], kinds: list[str]) -> int:
    rows = grid.rows
    position = next((at for at, index in enumerate(filled) if _is_data(rows[index], kinds)), 0)
    if len(kinds) == 1:
        return filled[position]
    headers = [at for at, index in enumerate(filled[: position + 4][:-1]) if _is_header(rows[index], kinds)]
    if headers and headers[0] > position:  # a title may look like data, such as a date or a meter's number
        return next(
            (index for index in filled[headers[0] :] if _is_data(rows[index], kinds)), filled[position]
        )
    # A first row with a faulty stamp is reported by its line, and not taken for the header.
    above = rows[filled[position - 1]]
    if (
        position - 2 in headers
        and len(kinds) < 20
        and len(above) >= len(kinds)
        and above[0].strip()
        and _has_values(above, kinds)
        and not _is_total(above, kinds)
    ):
        return filled[position - 1]
    return filled[position]


def _is_header(row: list[str], kinds: list[str]) -> bool:
    named = (kind_of(cell) == "text" for cell, kind in zip(row, kinds, strict=False) if kind != "blank")
    return len(row) >= len(kinds) and all(named)


def _has_values(row: list[str], kinds: list[str], enough: Callable[[list[bool]], bool] = all) -> bool:
    values = [kind_of(cell) == "number" for cell, kind in zip(row, kinds, strict=False) if kind == "number"]
    return bool(values) and enough(values)


def _body(grid: Grid, filled: list[int], above: list[list[str]], kinds: list[str]) -> list[int]:
    # Files joined end to end repeat their titles and header.
    repeated = {tuple(row) for row in above}
    openers = {row[0] for row in above}
    rows, label = grid.rows, _label_width(kinds) - 1
    return [
        index
        for index in filled
        if not (rows[index][0] in openers and tuple(rows[index]) in repeated)
        and not (_may_be_aside(rows[index], label) and _is_aside(rows[index], kinds))
    ] or filled


def _may_be_aside(row: list[str], label: int) -> bool:
    """By first letters alone, which is quick."""
    return row[0][:1] in "#TtSsGgDd" or (0 < label < len(row) and row[label][:1].isalpha())


def _is_aside(row: list[str], kinds: list[str]) -> bool:
    """A comment or a subtotal among the rows."""
    return (row[0].startswith("#") and not _NO_VALUE.fullmatch(row[0].strip())) or _is_total(row, kinds)


def _require_no_overflow(
    cells: list[list[str]], names: list[str], kinds: list[str], lines: list[int], request: Request
) -> None:
    """A number beyond the named columns means that a comma inside a number split it."""
    named = max((index + 1 for index, name in enumerate(names) if name), default=len(kinds))
    if named > 20:  # a day to a row, where a 25-hour day is longer
        return
    for column in cells[named:]:
        for line, cell in zip(lines, column, strict=True):
            if cell and kind_of(cell) == "number":
                raise request.fault(
                    f"the row has more cells than the table has columns ({cell!r} is left over). "
                    "If numbers hold commas, quote them or separate the columns with semicolons.",
                    line,
                )
