"""Times for values that have no stamps."""

import numpy as np

from sizing.scenario.arrays import Floats
from sizing.series.calendar import (
    DAY_S,
    HOUR_S,
    LEAP_YEAR_S,
    NOMINAL_LEAP_YEAR,
    NOMINAL_YEAR,
    YEAR_S,
    duration,
    midnight_s,
    whole_years,
)
from sizing.series.clock import Clock
from sizing.series.files.dates import split_stamp, time_parts
from sizing.series.files.days import midnights
from sizing.series.files.request import Request
from sizing.series.files.stamps import Stamps

_USUAL_STEPS_S = (3600, 1800, 900, 600, 300, 60)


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
