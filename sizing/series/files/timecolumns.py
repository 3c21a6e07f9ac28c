"""Finding the columns that say when each row is."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Literal

import numpy as np

from sizing.series.files import dates
from sizing.series.files.table import Column, Table
from sizing.series.files.words import END, START, TIME

Marks = Literal["start", "end"] | None

_PARTS = {
    "year": r"year|yr|yyyy|jahr|ano|anno|annee|jaar",
    "month": r"month|mo|mm|monat|mes|mese|mois|maand",
    "day": r"day|dy|dd|tag|dia|giorno|jour|dag",
    "hour": r"hours?|hr|hh|he|h|stunde|hora|ora|heure|uur|time",
    "minute": r"minutes?|min|minuto",
    "slot": r"period[eo]?|interval|slot|(?:quarter|half)[- ]?hour|viertelstunde|kwartier",
}
_PART_NAME = (
    r"(?:settlement |trading |delivery )?(?:{})(?: ?(?:ending|beginning)| of (?:the )?(?:day|year))?(?: "
    r"?\(.*\))?"
)
_INDEX = re.compile(r"|index|id|no\.?|nr\.?|n|#|row|step|t|unnamed 0")
_HOUR_RANGE = re.compile(r"\s*(\d\d?)\s?[-\u2013]\s?(\d\d?)\s?h?\s*")
_COMPACT_DATE = re.compile(r"(?:19|20|21)\d{6}(?:\d\d){0,3}")


@dataclass(frozen=True)
class TimeColumns:
    """What a table says of time. `days` are cells that hold a date, and perhaps a time."""

    used: list[Column]  # whatever they say, these are not values
    parts: dict[str, Column]
    days: Sequence[str] | None = None
    times: Sequence[str] | None = None
    zones: Sequence[str] | None = None
    serial: Column | None = None  # Unix time, or a spreadsheet's day numbers
    order: Column | None = None  # numbers that only count the rows
    unread: Column | None = None  # text that looks like times in some unknown form
    marks: Marks = None
    heading: str = ""
    has_numbered_hours: bool = False
    divides_days: bool = False


def time_columns(table: Table) -> TimeColumns:
    """Stamps in one column are trusted most; then a date with a time; then a column for each part."""
    columns = [_with_counted_hours(_with_hour_ranges_as_times(column)) for column in table.columns]
    columns = _with_day_numbers_as_dates(columns)
    serials = [column for column in columns if _is_serial(column, len(columns) > 1 and column is columns[0])]
    parts = _parts([column for column in columns if not any(column is serial for serial in serials)])
    numbered = "hour" in parts or "slot" in parts
    stamped, days, times = (
        _varying([c for c in columns if c.kind == kind]) for kind in ("stamp", "date", "time")
    )
    if stamped and (times or numbered) and _all_at_midnight(stamped[0]):
        stamped, days = [], stamped
    elif stamped and _is_of_the_file(stamped[0], days, times):
        stamped = []
    days = [column for column in days if not ("day" in parts and column is parts.get("month"))]
    index = [column for column in columns[:1] if len(columns) > 1 and _counts_rows(column)]
    ranges = [old for old, new in zip(table.columns, columns, strict=True) if old is not new]
    found = TimeColumns([*parts.values(), *index, *serials, *ranges], parts, zones=_zones(columns))
    if stamped:
        column, marks = _starting(stamped)
        return replace(found, days=column.cells, marks=marks, heading=column.name)
    days = days or [column for column in serials if _COMPACT_DATE.fullmatch(column.cells[0].strip())]
    if days:
        column, marks = _starting(days)
        found = replace(found, days=_filled_down(column.cells), marks=marks, heading=column.name)
    elif serials:
        column, marks = _starting(serials)
        return replace(found, serial=column, marks=marks, heading=column.name)
    else:
        found = replace(found, days=_dates_from(parts, len(table.lines)))
    if times:
        column, marks = _starting(times)
        return replace(found, times=column.cells, marks=marks, heading=f"{found.heading} {column.name}")
    if (
        found.days
        and not numbered
        and (counted := _counting_through_days(table.without(found.used), found.days))
    ):
        parts, numbered = parts | {"slot": counted}, True
        found = replace(found, parts=parts, used=[*found.used, counted])
    hours = parts.get("hour") or parts.get("slot")
    return replace(
        found,
        order=hours or next(iter(index), None),
        unread=next(filter(_looks_like_times, columns), None),
        heading=f"{found.heading} {hours.name if hours else ''}",
        has_numbered_hours=numbered
        and not (found.days and dates.split_stamp(found.days[0][:100])[1].strip("0:")),
        divides_days=numbered or len(columns) > 23,
    )


def _parts(columns: list[Column]) -> dict[str, Column]:
    return {
        part: column
        for part, names in _PARTS.items()
        for column in reversed(columns)
        if (column.kind == "number" or (column.kind, part) == ("date", "month"))
        and re.fullmatch(_PART_NAME.format(names), column.words)
    }


def _with_hour_ranges_as_times(column: Column) -> Column:
    """Hours written as 0-1, 1-2 and so on would pass for dates."""
    matches = [_HOUR_RANGE.fullmatch(cell) for cell in column.cells[:24]]
    if len(matches) < 23 or not all(
        match and (int(match[2]) - int(match[1])) % 24 in (0, 1, 2) for match in matches
    ):
        return column
    return replace(
        column, kind="time", cells=[_HOUR_RANGE.sub(r"\1:00 - \2:00", cell) for cell in column.cells]
    )


def _with_counted_hours(column: Column) -> Column:
    """Times that reach 25:00, on the day that the clocks go back, only count the hours."""
    cells = set(column.cells) if column.kind == "time" else set()
    if "25:00" not in cells or not all(re.fullmatch(r"\d\d?:00", cell) for cell in cells):
        return column
    return Column("hour", "number", [cell.removesuffix(":00") for cell in column.cells])


def _with_day_numbers_as_dates(columns: list[Column]) -> list[Column]:
    """A spreadsheet's whole day numbers are dates, so that a time in another column can join them."""

    def converted(column: Column) -> Column:
        if not (
            _is_serial(column, False) and all(re.fullmatch(r"\d{5}", cell) for cell in set(column.cells))
        ):
            return column
        days = {cell: str(np.datetime64("1899-12-30") + int(cell)) for cell in set(column.cells)}
        return replace(column, kind="date", cells=[days[cell] for cell in column.cells])

    return list(map(converted, columns))


def _counting_through_days(columns: list[Column], days: Sequence[str]) -> Column | None:
    """Whatever its name: a column that goes one way through each day, and over the same numbers."""
    numeric = [column for column in columns if column.kind == "number"]
    rows_a_day = max(Counter(days).values())
    for column in numeric if len(numeric) > 1 and rows_a_day >= 12 else ():
        cells = set(column.cells)
        if 12 <= len(cells) <= rows_a_day + 4 and all(re.fullmatch(r"\d{1,6}|0[.,]\d+", c) for c in cells):
            changes = np.diff([float(cell.replace(",", ".")) for cell in column.cells])
            if max((changes > 0).sum(), (changes < 0).sum()) >= 0.9 * np.count_nonzero(changes):
                return column
    return None


def _is_of_the_file(stamped: Column, days: list[Column], times: list[Column]) -> bool:
    """Whether stamps say when the file was made or revised: other columns then tell more rows apart."""
    others = [columns[0].cells for columns in (days, times) if columns]
    count = len(set(stamped.cells))
    return bool(others) and (count == 1 or 2 * count <= len(set(zip(*others, strict=True))))


def _varying(columns: list[Column]) -> list[Column]:
    """Without those that hardly change, such as a billing date or a duration."""
    if len(columns) < 2:
        return columns
    counts = [len(set(column.cells)) for column in columns]
    least = min(max(counts), max(max(counts) // 2, 2))
    return [
        c for c, count in zip(columns, counts, strict=True) if count >= least or re.search(START, c.words)
    ]


def _all_at_midnight(column: Column) -> bool:
    return not any(dates.split_stamp(cell[:100])[1].strip("0:.") for cell in column.cells[:300])


def _filled_down(cells: Sequence[str]) -> Sequence[str]:
    """A report gives the date once, on the day's first row."""
    above = ""
    return [above := cell if cell.strip() else above for cell in cells]


def _zones(columns: list[Column]) -> Sequence[str] | None:
    """A column that gives each stamp's zone, such as CET and CEST."""
    for column in columns:
        if column.kind == "text" and re.search(r"zone|\btz\b|offset", column.words):
            parsed = [dates.time_parts(f"00:00 {cell.strip()[:20]}") for cell in set(column.cells)]
            if all(parts and parts[1] is not None for parts in parsed):
                return [cell.strip() for cell in column.cells]
    return None


def _counts_rows(column: Column) -> bool:
    counts = ([str(n) for n in range(10)], [str(n) for n in range(1, 11)])
    ends = (column.cells[:10], column.cells[:-11:-1])
    return bool(_INDEX.fullmatch(column.words)) and any(
        [cell.strip() for cell in end] in counts for end in ends
    )


def _is_serial(column: Column, is_first: bool) -> bool:
    head = [cell.strip() for cell in column.cells[:10]]
    if column.kind != "number" or not re.fullmatch(r"[2-6]\d{4}(?:[.,]\d+)?|\d{8,14}(?:\.\d+)?", head[0]):
        return False
    if re.search(TIME, column.words) or (len(head[0]) == 5 and re.fullmatch(_PARTS["day"], column.words)):
        return True
    if len(head[0]) == 8 and (is_first or len(set(column.cells)) > 1):
        return all(
            re.fullmatch(r"(?:19|20)\d\d(?:0[1-9]|1[0-2])(?:[0-2]\d|3[01])", c) for c in set(column.cells)
        )
    # With no name to go by, only long whole numbers at an even spacing.
    is_long = is_first and all(re.fullmatch(r"\d{10,14}", cell) for cell in head)
    spacings = {int(later) - int(cell) for cell, later in pairwise(head)} if is_long else set()
    return len(spacings) == 1 and spacings != {0} and abs(min(spacings)) != 1


def _looks_like_times(column: Column) -> bool:
    head = column.cells[:24]
    has_fields = all(len(re.findall(r"\d+", cell[:100])) >= 3 for cell in head)
    is_date = column.words == "date" and has_fields
    return is_date or (column.kind == "text" and has_fields and len(set(head)) > 1)


def _dates_from(parts: dict[str, Column], rows: int) -> list[str] | None:
    """Dates from a column each for year, month and day; monthly totals need only the month."""
    if "month" not in parts or ("day" not in parts and len(set(parts["month"].cells)) * 20 < rows):
        return None
    fields = (
        parts[part].cells if part in parts else [blank] * rows
        for part, blank in (("year", ""), ("month", ""), ("day", "1"))
    )
    keys = list(zip(*fields, strict=True))
    texts = {key: _date_text(*(text.strip().removesuffix(".0") for text in key)) for key in set(keys)}
    return [texts[key] for key in keys]


def _date_text(year: str, month: str, day: str) -> str:
    if not month.isdigit():
        return f"{day} {month} {year}".strip() if month.isalpha() else month
    if not year or (year.isdecimal() and len(year) == 2):
        year = f"{dates.full_year(year):04}"
    return f"{year}-{month}-{day}"


def _starting(columns: list[Column]) -> tuple[Column, Marks]:
    """The column to read, and what its name or its twin says that it marks."""
    starts = [column for column in columns if not re.search(END, column.words)]
    if {column.words for column in starts} == {"time", "local time"}:  # Renewables.ninja's, in any order
        starts.sort(key=lambda column: column.words != "time")
    # UTC has no hour that comes twice.
    column = min(starts or columns, key=lambda column: not re.search(r"\b(?:utc|gmt)\b", column.words))
    if re.search(START, column.words) or dates.is_range(column.cells[0]):
        return column, "start"
    if not starts:
        return column, "end"
    return column, "start" if len(starts) < len(columns) else None
