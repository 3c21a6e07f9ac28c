"""Cells into numbers, whichever decimal and thousands marks they use."""

import math
import re
import unicodedata
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from sizing.errors import InputError
from sizing.scenario.arrays import Floats
from sizing.scenario.design import LARGEST_NUMBER
from sizing.series.files.dates import stamp_kind
from sizing.series.files.request import Request
from sizing.series.files.table import Column, Table
from sizing.series.notes import Notes

_DRESS = re.compile(r"""^(?:="|'|[$\u20ac\u00a3]\s?)|(?:"|\s?[$\u20ac\u00a3])$""")
_UNIT_SUFFIX = re.compile(r"(?<=\d)\s?([kMG]?Wh?)$", re.I)
_ACCOUNTS_MINUS = re.compile(r"^(?:\((\d[\d.,]*[.,]\d+)\)|(\d[\d.,]*)-)$")
_SPACERS = re.compile(r"(?<=\d)[ '\u00a0\u202f\u2009\u2019](?=\d{3}(?!\d))")
_EXPONENT = r"(?:[eE][-+]?\d{1,3})?"
_VALID = {
    ".": re.compile(
        rf"[-+]?(?:(?:\d+|[1-9]\d{{0,2}}(?:,\d\d\d?)*,\d{{3}})(?:\.\d*)?|\.\d+){_EXPONENT}", re.A
    ),
    ",": re.compile(rf"[-+]?(?:(?:\d+|[1-9]\d{{0,2}}(?:\.\d{{3}})+)(?:,\d*)?|,\d+){_EXPONENT}", re.A),
}
_NO_READING = {"nan", "na", "n/a", "#n/a", "n/e", "null", "none", "?", "missing"}
_GAP_MARKS = {"", "-", "--", "\u2013", "\u2014", "unavailable", "unknown"}
_MISSING_CODES = (-999.0, -9999.0, -9900.0, -99999.0)


def _bare(cell: str) -> str:
    text = cell.strip() if cell.isascii() else unicodedata.normalize("NFKC", cell).strip()
    text = _ACCOUNTS_MINUS.sub(r"-\1\2", _UNIT_SUFFIX.sub("", _DRESS.sub("", text)))
    return _SPACERS.sub("", text).replace("\u2212", "-")


def looks_like_number(cell: str) -> bool:
    """Whether a cell is a number under either decimal mark."""
    return len(cell) < 60 and any(valid.fullmatch(_bare(cell)) for valid in _VALID.values())


def kind_of(cell: str) -> str:
    """What one cell holds: one of `TIME_KINDS`, "number", "text" or "blank"."""
    text = cell.strip()
    return "blank" if not text else "number" if looks_like_number(text) else stamp_kind(text) or "text"


def is_no_reading(cell: str) -> bool:
    """Whether a cell is blank, or holds a mark such as "-" or "NaN"."""
    return cell.strip().casefold() in _NO_READING | _GAP_MARKS


def readings_of(cell: str) -> dict[str, str]:
    """The number as Python writes it, under each decimal mark that fits the cell."""
    text = _bare(cell)
    return {mark: _with_point(text, mark) for mark, valid in _VALID.items() if valid.fullmatch(text)}


def _with_point(text: str, mark: str) -> str:
    return text.replace("," if mark == "." else ".", "").replace(",", ".")


def units_in_cells(cells: Sequence[str]) -> set[str]:
    """The units written after the numbers, as in "1.2 kWh"."""
    return {match[1] for cell in set(cells) if cell[-1:] in "WwHh" and (match := _UNIT_SUFFIX.search(cell))}


def numbers_of(column: Column, table: Table, request: Request) -> Floats:
    """A column's values, with NaN where a cell is blank or holds a code for no reading."""
    distinct = dict.fromkeys(column.cells)
    values = _plain_numbers(list(distinct)) if request.keys.decimal != "," else None
    if values is None:
        values = _marked_numbers(list(distinct), column, table, request)
    lookup = dict(zip(distinct, values, strict=True))
    numbers = np.fromiter(map(lookup.__getitem__, column.cells), np.float64, len(column.cells))
    if request.kind != "price":  # a price can be -999
        numbers[np.isin(numbers, _MISSING_CODES)] = np.nan
    return numbers + 0.0


def quiet_numbers(column: Column, table: Table, request: Request) -> Floats:
    """The same for a column that may not be read at all: nothing is noted, and a fault makes it all NaN."""
    keys = request.keys.model_copy(update={"max_gap_hours": 0})
    try:
        return numbers_of(column, table, replace(request, keys=keys, notes=Notes()))
    except InputError:
        return np.full(len(column.cells), np.nan)


def _plain_numbers(cells: list[str]) -> list[float] | None:
    """The quick way, for numbers that leave no doubt."""
    try:
        values = [float(cell) for cell in cells]
    except ValueError:
        return None
    if not all(abs(value) <= LARGEST_NUMBER for value in values) or "_" in "".join(cells):
        return None
    dotted = [cell.strip() for cell in cells if "." in cell]
    return None if dotted and all(_VALID[","].fullmatch(cell) for cell in dotted) else values


def _marked_numbers(cells: list[str], column: Column, table: Table, request: Request) -> list[float]:
    texts = [_bare(cell) if len(cell) < 60 else cell for cell in cells]
    mark = request.keys.decimal or _decimal_mark(texts, column, table, request)
    takes_nan = request.keys.max_gap_hours is not None or request.kind == "pv"  # as inverters log the night
    values = []
    for cell, text in zip(cells, texts, strict=True):
        value = float(_with_point(text, mark)) if _VALID[mark].fullmatch(text) else math.nan
        word = text.casefold()
        allowed = word in _GAP_MARKS or (word in _NO_READING and takes_nan)
        if not abs(value) <= LARGEST_NUMBER and not allowed:
            remedy = "Correct it, or empty the cell to have it filled as a gap."
            if word in _NO_READING:
                remedy = f"Correct it, or set {request.key}.max_gap_hours to have such cells filled as gaps."
            elif looks_like_number(text) and math.isnan(value):
                remedy = f"The column's decimal mark is {mark!r}. Use one mark throughout."
            where = f" in the column {column.name!r}" if column.name else ""
            raise request.fault(
                f"{cell.strip()[:40]!r}{where} is not a number. {remedy}",
                table.lines[column.cells.index(cell)],
            )
        values.append(value)
    return values


def _votes(texts: list[str]) -> dict[str, int]:
    """For each decimal mark, how many cells only it can explain."""
    fits = [[bool(valid.fullmatch(text)) for valid in _VALID.values()] for text in texts]
    return {".": fits.count([True, False]), ",": fits.count([False, True])}


def _decimal_mark(texts: list[str], column: Column, table: Table, request: Request) -> str:
    votes = _votes(texts)
    if any(votes.values()):
        return max(votes, key=votes.__getitem__)
    numbers = [text for text in texts if looks_like_number(text)]
    marked = [text for text in numbers if not text.lstrip("+-").isdigit()]
    if not marked or (table.decimal and table.decimal in marked[0]):
        return "."
    # Every mark is followed by three digits, as in 1.234.
    mark, other = (".", ",") if "." in marked[0] else (",", ".")
    whole = [text for text in numbers if text.isdigit() and int(text)]
    if any(len(text) > 3 for text in whole):
        return mark
    elsewhere = _votes(
        [_bare(cell) for each in table.columns if each.kind == "number" for cell in each.cells[:200]]
    )
    if elsewhere[mark] and not elsewhere[other]:
        return mark
    # A writer that pads to three decimals leaves no bare 950; one that trims leaves some 1.5.
    has_bare_hundreds = len(marked) >= 30 and any(len(text) == 3 for text in whole)
    as_decimal, as_thousands = marked[0].replace(",", "."), marked[0].replace(mark, "")
    key = f"{request.key}.decimal"
    if has_bare_hundreds or (elsewhere[other] and not elsewhere[mark]):
        request.warn(
            f'{marked[0]} was read as {as_thousands}. If {mark!r} marks decimals, set {key}: "{mark}".'
        )
        return other
    if mark == "." and table.separator != ";":
        return mark
    if table.separator == ";" and not whole:
        request.warn(
            f'{marked[0]} was read as {as_decimal}. If {mark!r} marks thousands, set {key}: "{other}".'
        )
        return mark
    raise request.fault(
        f'{marked[0]} could be {as_thousands} or {as_decimal}. Set {key} to the decimal mark: "." or ",".',
        table.lines[next(row for row, cell in enumerate(column.cells) if _bare(cell) == marked[0])],
    )
