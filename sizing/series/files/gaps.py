"""Filling the steps that have no reading."""

import numpy as np

from sizing.scenario.arrays import Floats
from sizing.series.calendar import DAY_S, HOUR_S, Flags, Ints, dates_of, duration, stamp
from sizing.series.files.request import Request

SHORT_GAP_HOURS = 6
_MOST_FILLED = 0.05
_SLIGHT = 0.01  # so small a share of the steps cannot move a total by much


def runs_of(flags: Flags) -> tuple[Ints, Ints]:
    """The start and length of each run of true values."""
    edges = np.flatnonzero(np.diff(flags, prepend=False, append=False))
    return edges[::2], edges[1::2] - edges[::2]


def filled(values: Floats, wall_s: Ints, step_s: int, request: Request) -> Floats:
    """Step x column, with short gaps filled and reported. Long ones need `max_gap_hours`."""
    if request.kind == "pv":
        values = _dark_at_night(values, step_s, request)
    missing = np.asarray(np.isnan(values).any(axis=1))
    if not missing.any():
        return values
    if missing.all():
        raise request.fault(f"the column holds no readings. Check {request.key}.column.")
    _require_short(missing, wall_s, step_s, request)
    # A week keeps a load's or a price's weekday; the sun needs only the nearest day.
    lags_s = (DAY_S,) if request.kind in ("pv", "weather", "output") else (7 * DAY_S, DAY_S)
    lags = [lag_s // step_s for lag_s in lags_s if lag_s % step_s == 0]
    return np.column_stack([_fill(column, max(HOUR_S // step_s, 1), lags) for column in values.T])


def _dark_at_night(values: Floats, step_s: int, request: Request) -> Floats:
    """An inverter sleeps at night, and logs nothing: a gap from dusk to dawn on most days is no output."""
    output = values[:, 0]
    starts, lengths = runs_of(np.isnan(output))
    edges = np.nan_to_num(np.pad(output, 1))
    is_dim = np.maximum(edges[starts], edges[starts + lengths + 1]) <= 0.25 * edges.max()
    nights = is_dim & (lengths * step_s >= 3 * HOUR_S) & (lengths * step_s <= 20 * HOUR_S)
    if nights.sum() < max(0.5 * len(output) * step_s / DAY_S, 2):
        return values
    request.warn(f"{nights.sum()} nights have no readings, and were taken as no output.")
    values = values.copy()
    values[np.flatnonzero(np.isnan(output))[np.repeat(nights, lengths)]] = 0.0
    return values


def _require_short(missing: Flags, wall_s: Ints, step_s: int, request: Request) -> None:
    starts, lengths = runs_of(missing)
    _, month, day = dates_of(wall_s[starts])
    # Many sources leave out 29 February on purpose.
    leap_day = (month == 2) & (day == 29) & (lengths * step_s == DAY_S) & (wall_s[starts] % DAY_S < HOUR_S)
    longest, count = int((lengths * ~leap_day).argmax()), int(missing.sum())
    longest_s = int(lengths[longest]) * step_s
    found = (
        f"{count} of {len(missing)} values are missing, in {len(starts)} gap{'s' * (len(starts) > 1)}; "
        f"the longest is {duration(longest_s)} from {stamp(wall_s[starts[longest]])}."
    )
    allowed_hours = request.keys.max_gap_hours
    too_long = (
        not leap_day[longest]
        and longest_s > (SHORT_GAP_HOURS if allowed_hours is None else allowed_hours) * HOUR_S
    )
    too_many = allowed_hours is None and lengths[~leap_day].sum() > max(_MOST_FILLED * len(missing), 24)
    is_slight = allowed_hours is None and count <= _SLIGHT * len(missing) and longest_s <= 3 * DAY_S
    # Hours that are blank on most days are no outage, and filling them would invent energy.
    days = len(missing) * step_s / DAY_S
    if (
        request.kind == "load"
        and (lengths * step_s >= 2 * HOUR_S).sum() >= max(days / 2, 2)
        and step_s < DAY_S
    ):
        found += (
            f" They recur day after day, so they may stand for 0 or be in another column. Write 0 there, or "
            f"add that column with + in {request.key}.column."
        )
        if allowed_hours is None:
            raise request.fault(found)
    if (too_long or too_many) and not is_slight:
        raise request.fault(
            f"{found} Supply the data, or set {request.key}.max_gap_hours: {-(-longest_s // HOUR_S)} "
            "to fill them from the nearest days."
        )
    request.warn(f"{found} They were filled from the nearest steps and days.")


def _fill(column: Floats, brief: int, lags: list[int]) -> Floats:
    column, steps = column.copy(), np.arange(len(column))
    _, lengths = runs_of(np.isnan(column))
    long = np.flatnonzero(np.isnan(column))[np.repeat(lengths > brief, lengths)]
    for lag in lags:
        # Row by row this is the same time of day, so the nearest reading in each column is the one to copy.
        folded = np.append(column, np.full(-len(column) % lag, np.nan)).reshape(-1, lag)
        rows = np.arange(len(folded))[:, None]
        known = ~np.isnan(folded)
        before = np.maximum.accumulate(np.where(known, rows, -3 * len(folded)))
        after = np.minimum.accumulate(np.where(known, rows, 3 * len(folded))[::-1])[::-1]
        nearest = np.where(rows - before <= after - rows, before, after).clip(0, len(folded) - 1)
        column[long] = np.take_along_axis(folded, nearest, axis=0).ravel()[long]
    known = ~np.isnan(column)
    column[~known] = np.interp(steps[~known], steps[known], column[known])
    return column
