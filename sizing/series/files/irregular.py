"""Readings that are not means over regular steps: a running total, or values at odd times."""

import numpy as np

from sizing.scenario.arrays import Floats
from sizing.series.calendar import DAY_S, HOUR_S, duration, stamp
from sizing.series.files.counter import running_total
from sizing.series.files.daylight import unwind
from sizing.series.files.gaps import SHORT_GAP_HOURS
from sizing.series.files.request import Request
from sizing.series.files.rows import Readings, empty_grid, finished_series, require_few_steps
from sizing.series.files.spacing import commonest_step_s, on_grid_s, step_for_s
from sizing.series.time_series import TimeSeries


def counter_series(readings: Readings, is_signed: bool, request: Request) -> TimeSeries:
    """The rise of a running total in each step, as mean power. Between readings it rises evenly."""
    stamps, blank = readings.stamps, np.isnan(readings.values[:, 0])
    step_s = commonest_step_s(stamps.wall_s, request)
    snapped_s = on_grid_s(stamps.wall_s, step_s)
    unwound = unwind(
        stamps.wall_s if snapped_s is None else snapped_s,
        stamps.offsets_s,
        blank,
        min(step_s, HOUR_S),
        readings.zone,
        request,
    )
    rows = np.flatnonzero(~blank)[np.argsort(unwound.standard_s[~blank], kind="stable")]
    times_s = unwound.standard_s[rows]
    if len(rows) < 2 or times_s[0] == times_s[-1]:
        raise request.fault("a running total needs two readings or more. Give a longer series.")
    gaps_s = np.diff(times_s)
    if snapped_s is None or step_s > DAY_S:
        step_s = step_for_s(gaps_s)
    start_s = int(times_s[0]) // step_s * step_s
    require_few_steps(times_s, step_s, stamps.lines[rows], request)
    grid = empty_grid(start_s, times_s[-1], step_s, 1)
    totals = readings.values[rows, 0]
    (request.assume if request.keys.counter else request.warn)(
        f"the values were taken as a running total, from {totals[0]:.6g} to {totals[-1]:.6g}. "
        f"If not, set {request.key}.counter: false."
    )
    edges_s = start_s + step_s * np.arange(len(grid) + 1)
    rises = np.diff(np.interp(edges_s, times_s, totals if is_signed else running_total(totals, request)))
    grid[:, 0] = (rises if is_signed else rises.clip(0)) * HOUR_S / step_s
    if gaps_s.max() > max(SHORT_GAP_HOURS * HOUR_S, step_s):
        request.warn(
            f"readings are up to {duration(int(gaps_s.max()))} apart (from "
            f"{stamp(times_s[gaps_s.argmax()])}). "
            "The energy between two readings is known, and was spread evenly."
        )
    return finished_series(grid, start_s, step_s, unwound, stamps, request)


def held_series(readings: Readings, usual_s: int, request: Request) -> TimeSeries:
    """Irregular readings of a mean value: each holds until the next."""
    stamps = readings.stamps
    if readings.is_energy:
        phase_s = np.median(stamps.wall_s % usual_s)
        row = int(np.abs(stamps.wall_s % usual_s - phase_s).argmax())
        raise request.fault(
            f"{stamp(stamps.wall_s[row])} is off the regular step of {duration(usual_s)}, so the length of "
            "its step is unknown. Correct it; if the values are a running total, set "
            f"{request.key}.counter: true.",
            int(stamps.lines[row]),
        )
    unwound = unwind(stamps.wall_s, stamps.offsets_s, readings.blank, 1, readings.zone, request)
    rows = np.argsort(unwound.standard_s, kind="stable")
    times_s, values = unwound.standard_s[rows], readings.values[rows]
    step_s = step_for_s(np.diff(times_s))
    require_few_steps(times_s, step_s, stamps.lines[rows], request)
    times_s = np.append(times_s, times_s[-1] + min(usual_s, step_s))
    start_s = int(times_s[0]) // step_s * step_s
    grid = empty_grid(start_s, times_s[-1], step_s, values.shape[1])
    lengths_s = np.diff(times_s)
    weights_s = np.where(np.isnan(values).any(axis=1) | (lengths_s > SHORT_GAP_HOURS * HOUR_S), 0, lengths_s)

    def in_each_step(amounts: Floats) -> Floats:
        edges_s = start_s + step_s * np.arange(len(grid) + 1)
        return np.asarray(np.diff(np.interp(edges_s, times_s, np.append(0.0, np.cumsum(amounts)))))

    covered_s = in_each_step(weights_s.astype(np.float64))
    covered_s[covered_s < 0.5] = np.nan
    for column in range(values.shape[1]):
        grid[:, column] = in_each_step(np.nan_to_num(values[:, column]) * weights_s) / covered_s
    request.warn(
        f"the readings are irregular. Each was held until the next, and averaged over {duration(step_s)}."
    )
    return finished_series(grid, start_s, step_s, unwound, stamps, request)
