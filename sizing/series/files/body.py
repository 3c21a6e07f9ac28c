"""Finding the table in a grid: its header, its body, and the titles and footers around them."""

import re
from collections import Counter
from itertools import zip_longest

from sizing.series.files.dates import stamp_kind
from sizing.series.files.grid import Grid, require_size
from sizing.series.files.numbers import looks_like_number
from sizing.series.files.request import Request
from sizing.series.files.table import LONGEST_NAME, TIME_KINDS, Column, Table
from sizing.series.files.units import is_bare_unit

_MOST_COLUMNS = 2000
_TOTAL = re.compile(r"\s*(?:grand |daily |sub-?)?(?:tota+l[es]?|sum(?:me)?|somm[ae]|gesamt)\b", re.I)
# These stand in a value's place, so their rows are neither titles nor footers.
_NO_VALUE = re.compile(r"nan|n/a|null|-?inf|#[a-z/0]+[!?]|#n/a", re.I)


def kind_of(cell: str) -> str:
    """What one cell holds."""
    text = cell.strip()
    return "blank" if not text else "number" if looks_like_number(text) else stamp_kind(text) or "text"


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
    above = [grid.rows[index] for index in filled if index < first and not _is_total(grid.rows[index], kinds)]
    below = [grid.rows[index] for index in filled if index > last]
    body = _body(grid, [index for index in filled if first <= index <= last], above, kinds)
    cells = _transposed([grid.rows[index] for index in body], request)
    names, units, header_rows = _header(above, kinds, len(cells), grid.separator)
    lines = [grid.lines[index] for index in body]
    _require_no_overflow(cells, names if header_rows else [], kinds, lines, request)
    if figures := [row for row in below[:200] if "number" in map(kind_of, row)]:
        note = request.assume if all(_is_total(row, kinds) for row in figures) else request.warn
        note(f"what follows line {grid.lines[last]} was taken as a footer, and left out.")
    kinds += ["blank"] * len(cells)
    columns = [Column(names[at], kinds[at], cells[at], units[at], at + 1) for at in range(len(cells))]
    margin = [*above[: len(above) - header_rows][-200:], *below[:200]]
    return Table(columns, lines, margin, grid.format, grid.separator, grid.decimal)


def _transposed(rows: list[list[str]], request: Request) -> list[list[str]]:
    width = min(max(map(len, rows)), _MOST_COLUMNS)
    require_size(len(rows), len(rows) * width, request)  # one long row widens them all
    return [[row[at] if at < len(row) else "" for row in rows] for at in range(width)]


def _column_kinds(rows: list[list[str]]) -> list[str]:
    body = rows[min(len(rows) // 4, 60) :]
    sample = [row[:_MOST_COLUMNS] for row in body[:: max(len(body) // 61, 1)]]
    width = Counter(map(len, sample)).most_common(1)[0][0] if sample else 0
    sample = [row for row in sample if 2 * len(row) > width]  # not the titles
    kinds = []
    for cells in list(zip_longest(*sample, fillvalue=""))[:width]:
        counts = Counter(kind_of(cell) for cell in cells if cell.strip())
        if counts["stamp"]:  # a spreadsheet leaves out the time at midnight
            counts["stamp"] += counts.pop("date", 0)
        if len({cell for cell in cells if kind_of(cell) == "date"}) == 1 and max(cells).isalpha():
            counts["text"] += counts.pop("date")  # a label such as "Out", which is also a month
        if counts["number"] >= len(cells) / 4:  # the text in it is then reported by its line
            del counts["text"]
        # In a very short table the header has as many votes as the body.
        kinds.append(max(reversed(counts), key=counts.__getitem__, default="blank"))
    return kinds


def _is_data(row: list[str], kinds: list[str]) -> bool:
    found = ["number" if _NO_VALUE.fullmatch(cell.strip()) else kind_of(cell) for cell in row[: len(kinds)]]
    found += ["blank"] * len(kinds)
    timed = [found[index] for index, kind in enumerate(kinds) if kind in TIME_KINDS][:2]
    if timed:  # a report leaves the date blank after the day's first row
        return set(timed) <= set(TIME_KINDS) or timed == ["blank", "time"]
    numeric = [found[index] == "number" for index, kind in enumerate(kinds) if kind == "number"]
    return numeric[0] and sum(numeric) >= len(numeric) / 2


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
        and _has_values(above, kinds)
        and not _is_total(above, kinds)
    ):
        return filled[position - 1]
    return filled[position]


def _is_header(row: list[str], kinds: list[str]) -> bool:
    named = (kind_of(cell) == "text" for cell, kind in zip(row, kinds, strict=False) if kind != "blank")
    return len(row) >= len(kinds) and all(named)


def _has_values(row: list[str], kinds: list[str]) -> bool:
    values = [kind_of(cell) == "number" for cell, kind in zip(row, kinds, strict=False) if kind == "number"]
    return len(row) >= len(kinds) and bool(values) and all(values) and bool(row[0].strip())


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


def _header(
    above: list[list[str]], kinds: list[str], width: int, separator: str
) -> tuple[list[str], list[str], int]:
    """Each column's name and unit text, and how many rows they took."""
    rows = [[" ".join(cell[:LONGEST_NAME].split()) for cell in row] for row in above[-4:]]
    if rows and separator == " " and len(rows[-1]) == width - 1 and kinds[:2] == ["date", "time"]:
        rows[-1].insert(0, rows[-1][0])  # one name over a stamp that the space split
    rows = [(row + [""] * width)[:width] for row in rows]
    units, used = [""] * width, 0
    if len(rows) > 1 and _is_units_row(rows[-1], rows[-2], kinds):
        units, used = rows.pop(), 1
    if not rows or _is_title(rows[-1], kinds):
        return [""] * width, units, used
    names = rows.pop()
    for row in reversed(rows):  # a header of several rows leaves holes that the rows above fill
        if (
            any(not name and kind != "blank" for name, kind in zip(names, kinds, strict=False))
            and sum(map(bool, row)) > 1
        ):
            names = [name or upper for name, upper in zip(names, row, strict=True)]
    return [name.lstrip("# ") for name in names], units, used + 1


def _is_title(row: list[str], kinds: list[str]) -> bool:
    """One cell, which is not over a column of values."""
    over = [kind for cell, kind in zip(row, kinds, strict=False) if cell]
    return len(kinds) > 1 and len(over) < 2 and over != ["number"]


def _is_units_row(row: list[str], upper: list[str], kinds: list[str]) -> bool:
    values = [(cell, name) for cell, name, kind in zip(row, upper, kinds, strict=False) if kind == "number"]
    has_unit = any(is_bare_unit(cell) or re.fullmatch(r"\[.*\]|\(.*\)|\W+C?", cell) for cell, _ in values)
    return has_unit and all(kind_of(name) in ("text", "time") and len(cell) <= 16 for cell, name in values)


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
