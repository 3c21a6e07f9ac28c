"""Reading the time of each row, from whichever columns give it."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from sizing.scenario.arrays import Floats
from sizing.series.calendar import DAY_S, HOUR_S, YEAR_S, Flags, Ints
from sizing.series.files import dates
from sizing.series.files.days import coded, midnights, slot_starts_s
from sizing.series.files.numbers import numbers_of
from sizing.series.files.request import Request
from sizing.series.files.table import Column, Table
from sizing.series.files.timecolumns import Marks, TimeColumns, time_columns
from sizing.series.time_series import Dating

_EXCEL_EPOCH_S = -25569 * DAY_S


@dataclass(frozen=True)
class Stamps:
    """One label for each row, on the file's own clock. `marks` is None where the file does not say.

    With `dating` "none" the labels only put the rows in order.
    """

    wall_s: Ints
    lines: Ints
    dating: Dating
    marks: Marks = None
    offsets_s: Ints | None = None
    used: list[Column] = field(default_factory=list)
    heading: str = ""  # the names over the stamps, which may give their zone

    def rows(self, which: Ints) -> "Stamps":
        """Some rows, in a given order."""
        offsets_s = None if self.offsets_s is None else self.offsets_s[which]
        return replace(self, wall_s=self.wall_s[which], lines=self.lines[which], offsets_s=offsets_s)


def runs_backwards(labels: Ints) -> bool:
    """Whether rows are newest first."""
    changes = np.diff(labels)
    return bool((changes < 0).sum() > (changes > 0).sum())


def stamps_of(table: Table, request: Request) -> Stamps:
    """The rows' times; with `dating` "none" where the table has none."""
    found = time_columns(table)
    return replace(_stamps(found, table, request), used=found.used, heading=found.heading)


def _stamps(found: TimeColumns, table: Table, request: Request) -> Stamps:
    lines = np.array(table.lines, dtype=np.int64)
    if found.serial:
        return _from_serials(found.serial, found.marks, table, lines, request)
    if found.days is not None:
        stamps = _from_cells(found.days, found, lines, request)
        return _with_hours(stamps, found.parts, table, request) if found.has_numbered_hours else stamps
    if "month" in found.parts and len(lines) < 8760 and not request.keys.step_minutes:
        raise request.fault(
            "it has a column of months but none of days. Give a date for each row, or twelve monthly totals."
        )
    if found.times is not None:
        stamps = _from_cells(["1 Jan"] * len(lines), found, lines, request)
        if len(np.unique(stamps.wall_s)) == len(lines):
            return replace(stamps, dating="day")
        return Stamps(stamps.wall_s, lines, "none")
    if found.unread and not request.keys.step_minutes:
        raise request.fault(
            f"{found.unread.cells[0].strip()[:60]!r} looks like a time, but its form is not known. Write "
            f"times as 2024-01-31 13:30, or set {request.key}.step_minutes and {request.key}.start to do "
            "without them.",
            int(lines[0]),
        )
    order = _complete(found.order, table, request, 0, 1e9) * 60 if found.order else np.zeros(len(lines))
    return Stamps(order.astype(np.int64), lines, "none")


def _from_cells(cells: Sequence[str], found: TimeColumns, lines: Ints, request: Request) -> Stamps:
    day_texts, time_texts = _split(cells)
    if found.times is not None:
        # A spreadsheet shows 24:00 as a date of 1900.
        starts = {cell: dates.split_stamp(cell[:100])[1] or cell.strip() for cell in set(found.times)}
        time_texts = [starts[cell] for cell in found.times]
    if found.zones is not None:
        time_texts = [f"{time or '00:00'} {zone}" for time, zone in zip(time_texts, found.zones, strict=True)]
    days_s, dating = midnights(day_texts, found.divides_days or any(time_texts), lines, request)
    texts, codes = coded(time_texts)
    parsed = [dates.time_parts(text or "00:00") for text in texts]
    if None in parsed:
        row = time_texts.index(texts[parsed.index(None)])
        cell = (found.times or cells)[row].strip()[:60]
        raise request.fault(
            f"{cell!r} is not a time. Write it like the other rows, such as 13:30.", int(lines[row])
        )
    times = [parts for parts in parsed if parts]
    seconds = np.array([seconds for seconds, _ in times], np.int64)[codes]
    if _are_ranges(times):
        return Stamps(days_s + seconds, lines, dating, "start")
    seconds[_closing_midnights(days_s, seconds)] = DAY_S
    marks = found.marks or ("end" if seconds.max() == DAY_S else None)
    zoned = np.array([offset_s is not None for _, offset_s in times])[codes]
    if zoned.all():
        offsets_s = np.array([offset_s for _, offset_s in times], np.int64)[codes]
        return Stamps(days_s + seconds, lines, dating, marks, offsets_s)
    # Some exports name the zone only around a clock change, which the rows' order shows anyway.
    if zoned.mean() > 0.5 or len(np.unique(days_s[zoned])) > 2 * (1 + np.ptp(days_s) // YEAR_S):
        raise request.fault(
            "some stamps have a UTC offset and some have none. Write them all alike.",
            int(lines[np.argmax(zoned != zoned[0])]),
        )
    return Stamps(days_s + seconds, lines, dating, marks)


def _are_ranges(times: list[tuple[int, int | None]]) -> bool:
    """Whether what reads as UTC offsets is the far end of ranges, as in 00:00-00:15."""
    offsets = {offset_s for _, offset_s in times}
    ends_later = all(offset_s is not None and -offset_s > seconds for seconds, offset_s in times)
    return len(offsets) > (2 if ends_later else 4)


def _closing_midnights(days_s: Ints, seconds: Ints) -> Flags:
    """Rows that write 24:00 as 00:00 without moving on to the next date."""
    labels_s = (days_s + seconds)[:: -1 if runs_backwards(days_s + seconds) else 1]
    labels_s = labels_s[np.diff(labels_s, prepend=-1) != 0]  # registers share a stamp
    same_day = np.diff(labels_s // DAY_S) == 0
    closes_day = np.append(False, same_day) & ~np.append(same_day, False)
    return np.asarray((seconds == 0) & closes_day[labels_s % DAY_S == 0].all())


def _split(cells: Sequence[str]) -> tuple[list[str], list[str]]:
    """The date and the time in each cell."""
    # The quick way: there are few dates, and few times, on either side of one space or T.
    for gap in " T":
        if not dates.date_parts(cells[0].partition(gap)[0]):
            continue
        heads, tails = [cell.partition(gap)[0] for cell in cells], [cell.partition(gap)[2] for cell in cells]
        if all(map(dates.date_parts, set(heads))) and all(map(_is_whole_time, set(tails))):
            return heads, tails
    known = {cell: dates.split_stamp(cell[:100]) for cell in set(cells)}
    return [known[cell][0] for cell in cells], [known[cell][1] for cell in cells]


def _is_whole_time(text: str) -> bool:
    return len(text) < 100 and dates.split_stamp(text) == ("", text)


def _complete(column: Column, table: Table, request: Request, low: float, high: float) -> Floats:
    values = numbers_of(column, table, request)
    for row in np.flatnonzero(~((values >= low) & (values <= high)))[:1]:
        message = f"{column.cells[row][:40]!r} in the column {column.name!r} is not a valid time. Correct it."
        raise request.fault(message, table.lines[row])
    return values


def _from_serials(column: Column, marks: Marks, table: Table, lines: Ints, request: Request) -> Stamps:
    if len(re.split(r"[.,]", column.cells[0].strip())[0]) == 5:
        request.assume(f"{column.name!r} holds a spreadsheet's day numbers.")
        seconds = np.rint(_complete(column, table, request, 1e4, 1e5) * DAY_S).astype(np.int64)
        return Stamps(seconds + _EXCEL_EPOCH_S, lines, "dated", marks)
    per_second = 1000 if len(column.cells[0].strip().split(".")[0]) > 11 else 1
    request.assume(f"{column.name!r} holds Unix time, which is UTC.")
    values = _complete(column, table, request, 0, 7e9 * per_second)
    return Stamps(np.rint(values / per_second).astype(np.int64), lines, "dated", marks, np.zeros_like(lines))


def _with_hours(days: Stamps, parts: dict[str, Column], table: Table, request: Request) -> Stamps:
    """Add the time of day, from columns of hours, of minutes, or of steps counted within a day or an hour."""
    column = parts.get("hour") or parts["slot"]
    hours = _complete(column, table, request, 0, 240000)
    is_fraction = hours.max() <= 1 and (hours % 1).any()  # of a day, as a spreadsheet keeps a time
    is_packed = is_fraction or hours.max() >= 2300  # HHMM or HHMMSS
    if is_fraction:
        hours = np.rint(hours * 1440) // 60 * 100 + np.rint(hours * 1440) % 60
    elif np.median(hours) > 2400:
        hours = hours // 100
    minutes = _complete(parts["minute"], table, request, 0, 60) if "minute" in parts else np.zeros_like(hours)
    from_one = hours.min() >= 1 and hours.max() >= 23 and not (hours % 1).any()
    if "hour" in parts and "slot" in parts and "minute" not in parts:
        slots = _complete(parts["slot"], table, request, 0, 1440)
        if slots.min() == 1 and slots.max() in (2, 4, 6, 12):
            hour_s = _counted_s(days, hours, column, request) if from_one else days.wall_s + hours * HOUR_S
            return replace(
                days, wall_s=(hour_s + (slots - 1) * HOUR_S / slots.max()).astype(np.int64), marks="start"
            )
    if is_packed:
        hours, minutes = np.divmod(hours, 100)
        for row in np.flatnonzero(minutes > 59)[:1]:
            raise request.fault(f"{column.cells[row]!r} is not a valid time. Correct it.", table.lines[row])
    elif from_one and not (minutes % 60).any():
        return replace(days, wall_s=_counted_s(days, hours, column, request), marks="start")
    elif from_one and minutes.max() == 60:  # minutes within the hour so numbered
        hours = hours - 1
    seconds = np.rint(hours * HOUR_S + minutes * 60).astype(np.int64)
    if seconds.max() > DAY_S:
        raise request.fault(
            f"{column.name!r} is past 24:00. Count from 1, or write times such as 13:30.",
            table.lines[int(seconds.argmax())],
        )
    seconds[_closing_midnights(days.wall_s, seconds)] = DAY_S
    ends = seconds.max() == DAY_S or "ending" in column.words
    return replace(days, wall_s=days.wall_s + seconds, marks="end" if ends else None)


def _counted_s(days: Stamps, numbers: Floats, column: Column, request: Request) -> Ints:
    starts_s = slot_starts_s(days.wall_s, numbers.astype(np.int64))
    if starts_s is None:
        raise request.fault(
            f"{column.name!r} counts to {numbers.max():g}, which does not divide a day. Correct it."
        )
    name = repr(column.name) if column.name else f"column {column.position}"
    request.assume(f"{name} counts from 1, the day's first step.")
    return starts_s
