"""Tables that do not have a stamp on each step: a day to a row, or no stamps at all."""

import re
from dataclasses import replace

import numpy as np

from sizing.scenario.arrays import MAX_STEPS, Floats
from sizing.series.calendar import (
    DAY_S,
    HOUR_S,
    LEAP_YEAR_S,
    NOMINAL_LEAP_YEAR,
    NOMINAL_YEAR,
    YEAR_S,
    Ints,
    duration,
    midnight_s,
    whole_years,
)
from sizing.series.clock import Clock
from sizing.series.files.body import kind_of
from sizing.series.files.dates import split_stamp, time_parts
from sizing.series.files.days import midnights, slot_starts_s
from sizing.series.files.request import Request
from sizing.series.files.stamps import Stamps, runs_backwards
from sizing.series.files.table import Column, Table
from sizing.series.files.timecolumns import Marks

_USUAL_STEPS_S = (3600, 1800, 900, 600, 300, 60)


def one_step_a_row(table: Table, stamps: Stamps, request: Request) -> tuple[Table, Stamps]:
    """Unfold a table that has a day in each row; leave any other as it is."""
    slots = [c for c in table.without(stamps.used) if c.kind in ("number", "blank") and _is_slot(c)]
    if len(slots) < 23 or stamps.dating == "none" or (stamps.wall_s % DAY_S).any():
        return table, stamps
    if len(slots) * len(stamps.wall_s) > 2 * MAX_STEPS:
        raise request.fault(
            f"it holds {len(slots) * len(stamps.wall_s):,} values; the limit is {MAX_STEPS:,}. Keep "
            "fewer years."
        )
    order = np.arange(len(stamps.wall_s))[:: -1 if runs_backwards(stamps.wall_s) else 1]
    row_of, slot_of = np.repeat(order, len(slots)), np.tile(np.arange(len(slots)), len(order))
    cells = [slot.cells[row] for row in order.tolist() for slot in slots]
    named = _named_times_s(slots)
    if named:
        kept, marks = np.arange(len(cells)), named[1]
        wall_s: Ints | None = stamps.wall_s[row_of] + named[0][slot_of]
    else:
        # Blanks at the row's end are the hour that most days do not have.
        given = np.array([bool(cell.strip()) for cell in cells]).reshape(-1, len(slots))
        kept, marks = np.flatnonzero(np.logical_or.accumulate(given[:, ::-1], axis=1)[:, ::-1]), "start"
        wall_s = slot_starts_s(stamps.wall_s[row_of[kept]], slot_of[kept] + 1) if kept.size else None
    if wall_s is None:
        return table, stamps
    rows, lines = row_of[kept].tolist(), stamps.lines[row_of[kept]]
    labels = [replace(c, cells=[c.cells[row] for row in rows]) for c in table.columns if c.kind == "text"]
    values = Column("", "number", [cells[index] for index in kept], f"{slots[0].unit_text} {slots[0].name}")
    unfolded = replace(table, columns=[*labels, values], lines=lines.tolist())
    return unfolded, Stamps(wall_s, lines, stamps.dating, marks, heading=stamps.heading)


def _named_times_s(slots: list[Column]) -> tuple[Ints, Marks] | None:
    """The time of day over each column, and which end of its step that is."""
    names = [slot.bare_name for slot in slots]
    times = [time_parts(split_stamp(name)[1]) for name in names]
    if not all(times):
        return None
    seconds = np.array([time[0] for time in times if time])
    if seconds[0] == 0 or re.search("[-\u2013]", names[0]):
        return seconds, "start"
    return np.append(seconds[:-1], seconds[-1] or DAY_S), "end"


def _is_slot(column: Column) -> bool:
    if not column.name:
        return any(column.cells)
    return kind_of(column.bare_name) == "time" or bool(re.fullmatch(r"[^\W\d]*[ _]?\d+", column.bare_name))


def unstamped(stamps: Stamps, values: Floats, request: Request) -> tuple[Stamps, Floats]:
    """Stamps for bare values, from `start` and `step_minutes` or else from how many there are."""
    lines, labels = stamps.lines, stamps.wall_s
    is_numbered = len(np.unique(labels)) == len(labels)
    if is_numbered and (labels[-1] != 0 or (np.diff(labels[:-1]) < 0).any()):  # a last hour of 0 is 24
        order = np.argsort(labels)
        lines, values = lines[order], values[order]
    # An empty line among bare values is a gap, unless the count is right without it or every line has one.
    holes = int(lines[-1] - lines[0] + 1 - len(lines)) if lines[0] and not labels.any() else 0
    if 0 < holes < len(lines) / 2 and not _steps_by_count_s(len(lines)):
        values, given = np.full((len(lines) + holes, values.shape[1]), np.nan), values
        values[lines - lines[0]] = given
        lines = np.arange(lines[0], lines[-1] + 1)
    start_s, step_s, clock = timing_of(len(lines), request)
    days = int((np.diff(labels) < 0).sum()) + 1  # where the hours come round again
    if not is_numbered and days > 1 and len(lines) * step_s == DAY_S:
        raise request.fault(
            f"its times of day come round {days} times, but it has no dates. Add them, or set "
            f"{request.key}.step_minutes."
        )
    standard_s = start_s + step_s * np.arange(len(lines))
    offsets_s = None if clock.offset_s is None else np.full(len(lines), clock.offset_s)
    return Stamps(standard_s, lines, "dated" if request.keys.start else "none", "start", offsets_s), values


def _steps_by_count_s(count: int) -> list[int]:
    """The steps at which so many values make one year, one day, or else several years."""
    single = [step_s for step_s in _USUAL_STEPS_S if count * step_s in (YEAR_S, LEAP_YEAR_S, DAY_S)]
    return single + [step_s for step_s in _USUAL_STEPS_S if whole_years(count * step_s) > 1]


def _guessed_step_s(count: int, request: Request) -> int:
    steps_s, key = _steps_by_count_s(count), f"{request.key}.step_minutes"
    if not steps_s:
        raise request.fault(
            f"it has {count} values and no times. A year has 8760 or 8784 hourly values, or a multiple "
            f"of that; for any other length, set {key}."
        )
    years = whole_years(count * steps_s[0])
    span = f"{years} years" if years > 1 else "one year" if years else "one day"
    note = request.assume if steps_s == [HOUR_S] else request.warn
    note(
        f"{count} values with no times were taken as {span} in steps of {duration(steps_s[0])}. If not, "
        f"set {key}."
    )
    return steps_s[0]


def timing_of(count: int, request: Request) -> tuple[int, int, Clock]:
    """The first step's start on standard time, the step's length and the clock, for values with no stamps."""
    keys, key = request.keys, request.key
    step_s = round(keys.step_minutes * 60) if keys.step_minutes else _guessed_step_s(count, request)
    if keys.start is None:
        start_s = int(midnight_s(NOMINAL_LEAP_YEAR if count * step_s == LEAP_YEAR_S else NOMINAL_YEAR))
        return start_s, step_s, (Clock.named(keys.timezone, start_s) if keys.timezone else Clock()).of_stamps
    day, time = split_stamp(keys.start)
    parts = time_parts(time or "00:00")
    if parts is None or not day[:4].isdigit():
        raise request.fault(f"{key}.start is {keys.start!r}. Write it as 2024-01-01 or 2024-01-01 00:00.")
    wall_s = midnights([day], True, np.zeros(1, np.int64), request)[0] + parts[0]
    clock = Clock.named(keys.timezone, int(wall_s[0])) if keys.timezone else Clock(parts[1])
    start_s = int(
        clock.standard_s(wall_s)[0] if parts[1] is None else wall_s[0] - parts[1] + (clock.offset_s or 0)
    )
    return start_s, step_s, clock.of_stamps
