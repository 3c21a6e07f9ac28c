"""A meter's running total into energy for each step."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from sizing.scenario.arrays import Floats
from sizing.series.files.request import Request


def is_counter(values: Floats, request: Request) -> bool:
    """Whether readings, oldest first, are a running total."""
    if request.keys.counter is not None:
        return request.keys.counter
    changes = np.diff(values[~np.isnan(values)])
    rises, falls = changes[changes > 0], changes[changes < 0]
    if len(rises) < 12:  # a few readings must stand far above their rise
        return bool(len(rises) >= 3 and not len(falls) and rises.sum() < 0.05 * np.nanmin(values))
    if len(falls) <= 0.01 * len(rises):
        # A load that steps up month by month rises too, but seldom and by much.
        return bool(len(rises) >= 0.1 * len(changes) or np.median(rises) < 0.02 * np.nanmedian(values))
    if len(falls) <= min(0.05 * len(changes), 0.2 * len(rises)) and rises.std() > 0.1 * rises.mean():
        raise request.fault(
            "the values climb and fall back again and again, as a total does that is reset each day. "
            f"Set {request.key}.counter to true if they are one, or to false if each is one step's energy."
        )
    return False


def runs_both_ways(values: Floats) -> bool:
    """Whether readings look like a meter's that turns back on export: far above any change, and drifting."""
    known = values[~np.isnan(values)]
    changes = np.diff(known)
    if (changes < 0).sum() < max(0.01 * len(changes), 3):
        return False
    return bool(known.min() > 20 * np.abs(changes).max() and np.ptp(known) > 3 * np.abs(changes).max())


def running_total(readings: Floats, request: Request) -> Floats:
    """The readings as a total that never falls: glitches are dropped, and a reset carries on."""
    falls = np.flatnonzero(np.diff(readings) < 0)
    resets = [
        fall + 1
        for fall in falls.tolist()
        if _is_reset(readings[max(fall - 2, 0) : fall + 1], readings[fall + 1 : fall + 4])
    ]
    parts, carried = [], 0.0
    for part in np.split(readings, resets):
        # A median leaves rising readings as they are, and removes one or two that jump and come back.
        smooth = np.median(sliding_window_view(np.pad(part, 2, mode="edge"), 5), axis=1)
        parts.append(carried + np.maximum.accumulate(smooth))
        carried = parts[-1][-1]
    if len(falls):
        request.warn(
            f"the total falls {len(falls)} times: {len(resets)} were taken as resets to zero, and the rest "
            "as faulty readings, which were left out."
        )
    return np.concatenate(parts)


def _is_reset(before: Floats, after: Floats) -> bool:
    # Not the way down from a spike, nor a dip that comes straight back.
    return bool(after[0] < 0.5 * before.min() and after.max() < before[-1])
