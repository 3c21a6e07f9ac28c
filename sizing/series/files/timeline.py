"""Stamped rows onto regular steps."""

import numpy as np

from sizing.scenario.arrays import Floats
from sizing.series.calendar import DAY_S, HOUR_S, YEAR_S, Ints, duration, stamp
from sizing.series.files.daylight import Unwound, unwind
from sizing.series.files.irregular import held_series
from sizing.series.files.request import Request
from sizing.series.files.rows import Readings, empty_grid, finished_series, require_few_steps
from sizing.series.files.spacing import commonest_step_s, regular_labels, row_lengths_s
from sizing.series.files.stamps import Stamps
from sizing.series.time_series import TimeSeries


def regular_series(readings: Readings, request: Request) -> TimeSeries:
    """Mean values on regular steps of standard time."""
    stamps, values = readings.stamps, readings.values
    step_s = commonest_step_s(stamps.wall_s, request)
    if step_s > DAY_S:
        raise request.fault(
            f"its rows are {duration(step_s)} apart. Give hourly or finer data, or twelve monthly totals."
        )
    regular = regular_labels(stamps.wall_s, step_s)
    if regular is None:
        return held_series(readings, step_s, request)
    snapped_s, finest_s = regular
    from_end, step_s = _marks_end(stamps, snapped_s, step_s, request), finest_s
    wall_s = snapped_s - step_s * from_end
    require_few_steps(wall_s, step_s, stamps.lines, request)
    unwound = unwind(wall_s, stamps.offsets_s, readings.blank, step_s, readings.zone, request)
    rows = _distinct_rows(unwound, readings, request)
    labels_s = unwound.standard_s[rows]
    lengths_s = row_lengths_s(labels_s, step_s, from_end, request)
    starts_s = labels_s - (lengths_s - step_s) * from_end
    grid = empty_grid(starts_s[0], starts_s[-1] + lengths_s[-1], step_s, values.shape[1])
    parts = lengths_s // step_s
    within = np.arange(parts.sum()) - np.repeat(np.cumsum(parts) - parts, parts)
    means = values[rows] * (HOUR_S / lengths_s[:, None] if readings.is_energy else 1.0)
    grid[np.repeat((starts_s - starts_s[0]) // step_s, parts) + within] = np.repeat(means, parts, axis=0)
    _settle_clock_changes(grid, int(starts_s[0]), step_s, unwound, readings, request)
    return finished_series(grid, int(starts_s[0]), step_s, unwound, stamps, request)


def _marks_end(stamps: Stamps, labels_s: Ints, step_s: int, request: Request) -> bool:
    marks = request.keys.stamps or stamps.marks
    if marks is not None or step_s >= DAY_S:
        return marks == "end"
    key = f"{request.key}.stamps"
    first_s, second_s = np.unique(labels_s)[:2] if np.ptp(labels_s) else (0, 1)
    if labels_s.max() % DAY_S == 0 and first_s % DAY_S in (step_s, second_s - first_s):
        request.assume(
            f"stamps mark the end of each step, since the last is midnight. If not, set {key}: start."
        )
        return True
    request.assume(f"stamps mark the start of each step. If not, set {key}: end.")
    return False


def _distinct_rows(unwound: Unwound, readings: Readings, request: Request) -> Ints:
    """The rows in order of time, without plain repeats."""
    kept = np.flatnonzero(~unwound.skipped)
    if len(kept) < 2:
        raise request.fault("it has fewer than two different times. Give a longer series.")
    blank = readings.blank[kept]
    rows = kept[np.lexsort((blank, unwound.standard_s[kept]))]
    again = np.flatnonzero(np.diff(unwound.standard_s[rows]) == 0) + 1
    first, second = readings.values[rows[again - 1]], readings.values[rows[again]]
    for clash in again[((first != second) & ~np.isnan(second)).any(axis=1)][:1]:
        stamps, earlier, later = readings.stamps, rows[clash - 1], rows[clash]
        # A zone explains only one hour, in the night.
        clashes_s = stamps.wall_s[rows[again]]
        is_autumn = np.ptp(clashes_s % DAY_S) < HOUR_S and again.size <= 120 and stamps.offsets_s is None
        is_autumn &= (clashes_s[0] + HOUR_S) % DAY_S <= 4 * HOUR_S and len(set(clashes_s // DAY_S)) == len(
            set(clashes_s // YEAR_S)
        )
        remedy = "Keep one row for each time: one meter's, and no totals."
        if is_autumn and not readings.zone:
            remedy = f"Remove one; if the clocks went back then, set {request.key}.timezone."
        where = f"is also on line {stamps.lines[earlier]}" if stamps.lines[earlier] else "comes twice"
        raise request.fault(
            f"{stamp(stamps.wall_s[later])} {where}, with another value. {remedy}", int(stamps.lines[later])
        )
    if again.size:
        request.warn(
            f"{again.size} rows repeat an earlier one, the first on line "
            f"{readings.stamps.lines[rows[again]].min()}. They were left out."
        )
    return np.delete(rows, again)


def _settle_clock_changes(
    grid: Floats, start_s: int, step_s: int, unwound: Unwound, readings: Readings, request: Request
) -> None:
    """Keep the energy of an hour that never was, and share an hour given once between its two passes."""
    adds_up = request.kind in ("load", "pv", "output")
    first = (unwound.standard_s[unwound.once] - start_s) // step_s
    second = first + HOUR_S // step_s
    first, second = first[second < len(grid)], second[second < len(grid)]
    if first.size:
        grid[first] = grid[second] = grid[first] / (2 if adds_up else 1)
        request.assume("the hour that repeats in autumn is given once, and stands for both passes.")
    steps = (unwound.standard_s[unwound.skipped] - start_s) // step_s
    extra = np.nan_to_num(readings.values[unwound.skipped]) * (HOUR_S / step_s if readings.is_energy else 1.0)
    if adds_up and extra.any():
        np.add.at(grid, steps.clip(0, len(grid) - 1), extra)
        request.assume("energy stamped in the hour that spring skips was added to the next hour.")
