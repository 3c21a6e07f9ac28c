"""A file's rows in order of time, and the grid of steps that they are laid on."""

from dataclasses import dataclass, replace

import numpy as np

from sizing.scenario.arrays import MAX_STEPS, Floats
from sizing.scenario.zones import fixed_offset_s
from sizing.series.calendar import Flags, Ints, duration, stamp
from sizing.series.clock import Clock
from sizing.series.files.daylight import Unwound
from sizing.series.files.facts import Facts
from sizing.series.files.gaps import filled
from sizing.series.files.layouts import unstamped
from sizing.series.files.request import Request
from sizing.series.files.stamps import Stamps, runs_backwards
from sizing.series.time_series import TimeSeries


@dataclass(frozen=True)
class Readings:
    """Row x column values, oldest first, with NaN for no reading."""

    stamps: Stamps
    values: Floats
    zone: str | None
    is_energy: bool = False  # each value is the row's total, not its mean

    @property
    def blank(self) -> Flags:
        """The rows with no reading at all."""
        return np.asarray(np.isnan(self.values).all(axis=1))


def in_order(stamps: Stamps, values: Floats, facts: Facts, request: Request) -> Readings:
    """The rows oldest first, with stamps made up from the keys where the file has none."""
    zone = request.keys.timezone or facts.zone
    if runs_backwards(stamps.wall_s):
        rows = np.arange(len(values))[::-1]
        stamps, values = stamps.rows(rows), values[rows]
    if stamps.dating == "none":
        return Readings(*unstamped(stamps, values, request), zone)
    for key in ("start", "step_minutes"):
        if getattr(request.keys, key) is not None:
            request.warn(f"it has stamps of its own, so {request.key}.{key} was not used.")
    if facts.sample_s is not None:
        stamps = replace(stamps, marks="start")
    if stamps.offsets_s is not None:
        return Readings(stamps, values, request.keys.timezone)
    if facts.zone and request.keys.timezone:
        stamps = _in_stated_zone(stamps, facts.zone, request.keys.timezone, request)
    return Readings(stamps, values, zone)


def _in_stated_zone(stamps: Stamps, stated: str, named: str, request: Request) -> Stamps:
    """A file on UTC or standard time stays on it; `timezone` then only names the local wall clock."""
    offset_s, local = fixed_offset_s(stated), Clock.named(named, int(stamps.wall_s[0]))
    if offset_s is not None and offset_s in (0, local.offset_s):
        request.assume(f"its stamps are in {stated}, as it says; local time is {named}.")
        return replace(stamps, offsets_s=np.full_like(stamps.wall_s, offset_s))
    if stated != named:
        request.warn(f"it says {stated}, but was read as {named} because {request.key}.timezone says so.")
    return stamps


def require_few_steps(labels_s: Ints, step_s: int, lines: Ints, request: Request) -> None:
    """Refuse a span past the limit. The row after the longest jump is the likely fault."""
    count = int(np.ptp(labels_s)) // step_s + 1
    if count > MAX_STEPS:
        raise request.fault(
            f"from {stamp(labels_s.min())} to {stamp(labels_s.max())} makes {count:,} steps of "
            f"{duration(step_s)}; "
            f"the limit is {MAX_STEPS:,}. Check the date on this line, or average to a longer step.",
            int(lines[np.abs(np.diff(labels_s)).argmax() + 1]),
        )


def empty_grid(start_s: int, end_s: int, step_s: int, width: int) -> Floats:
    """Step x column of NaN, with enough steps to reach the end."""
    return np.full((-(-int(end_s - start_s) // step_s), width), np.nan)


def finished_series(
    grid: Floats, start_s: int, step_s: int, unwound: Unwound, stamps: Stamps, request: Request
) -> TimeSeries:
    """The grid as a series, with its gaps filled."""
    wall_s = unwound.clock.wall_s(start_s + step_s * np.arange(len(grid)))
    values = filled(grid, wall_s, step_s, request)
    return TimeSeries(values, start_s, step_s, unwound.clock, stamps.dating, request.name, request.key)
