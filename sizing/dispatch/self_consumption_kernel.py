"""Self-consumption dispatch as a compiled loop: load first, charge from surplus, discharge on deficit.

The loop carries the derivative of the charge level with respect to one source's kW, the usable kWh and the
battery's kW. Each branch that it can take is a feasible point of the dispatch LP's dual, so these are
subgradients however a tie is broken. docs/methods.md has the argument.
"""

import math

import numpy as np

from sizing.dispatch.compiling import NUMBER, SERIES, TABLE, compiled
from sizing.scenario.arrays import Floats

# Columns of the totals: sums of kW over the steps, and their subgradients.
DIRECT, CHARGE, DISCHARGE, DIRECT_BY_SOURCE, DISCHARGE_BY_SOURCE, DISCHARGE_BY_KWH, DISCHARGE_BY_KW = range(7)
TOTALS = 7


def _cyclic_start(
    load: Floats, output: Floats, usable: float, power: float, into: float, out_of: float, kept: float
) -> tuple[int, float]:
    """A step, and the charge level before it, to which one whole cycle returns."""
    # A cycle maps its starting level s to clip(kept^n * s + drift, low, high).
    low, high, drift = 0.0, usable, 0.0
    for step in range(len(load)):
        flow = min(max(output[step] - load[step], -power), power)
        change = flow * (into if flow > 0 else out_of)
        low = min(max(kept * low + change, 0.0), usable)
        high = min(max(kept * high + change, 0.0), usable)
        drift = kept * drift + change
        if low == high:  # the start is forgotten from here on
            return step + 1, low
    if kept == 1:
        return 0, high if drift > 0 else low
    return 0, min(max(drift / -math.expm1(len(load) * math.log(kept)), low), high)


def _run(
    load: Floats, yields: Floats, designs: Floats, into: float, out_of: float, kept: float, trace: Floats
) -> Floats:
    """Design x source x totals. A design is each source's kW, then the usable kWh and the battery's kW.

    Unless `trace` is empty, it is filled with direct, charge, discharge and stored.
    """
    count, per_into, per_out_of, tracing = len(load), 1 / into, 1 / out_of, len(trace) > 0
    totals, output = np.empty((len(designs), max(len(yields), 1), TOTALS)), np.empty(count)
    for row in range(len(designs)):
        usable, power, output[:] = designs[row, -2], designs[row, -1], 0.0
        for source in range(len(yields)):
            kw = designs[row, source]
            for step in range(count):
                output[step] += kw * yields[source, step]
        first, first_stored = _cyclic_start(load, output, usable, power, into, out_of, kept)
        for source in range(1 if tracing else totals.shape[1]):
            per_kw, step, stored = yields[source] if len(yields) else load, first, first_stored
            direct = charge = discharge = direct_by_kw = 0.0
            out_by_kw = out_by_usable = out_by_power = out_by_start = 0.0
            by_kw, by_usable, by_power, by_start = 0.0, 0.0, 0.0, 1.0  # derivatives of `stored`
            for _ in range(count):
                if step == count:
                    step = 0
                stored, by_kw, by_usable = kept * stored, kept * by_kw, kept * by_usable
                by_power, by_start = kept * by_power, kept * by_start
                used, taken, given = output[step], 0.0, 0.0
                if used > load[step]:
                    taken, used = used - load[step], load[step]
                    if taken < power:
                        by_kw += into * per_kw[step]
                    else:
                        taken, by_power = power, by_power + into
                    if stored + into * taken > usable:
                        taken, stored = (usable - stored) * per_into, usable
                        by_kw, by_usable, by_power, by_start = 0.0, 1.0, 0.0, 0.0
                    else:
                        stored += into * taken
                else:
                    direct_by_kw += per_kw[step]
                    given, given_by_kw, given_by_power = load[step] - used, -per_kw[step], 0.0
                    if given >= power:
                        given, given_by_kw, given_by_power = power, 0.0, 1.0
                    if out_of * given > stored:
                        given = stored * per_out_of
                        out_by_kw += by_kw * per_out_of
                        out_by_usable += by_usable * per_out_of
                        out_by_power += by_power * per_out_of
                        out_by_start += by_start * per_out_of
                        stored = by_kw = by_usable = by_power = by_start = 0.0
                    else:
                        stored -= out_of * given
                        by_kw, by_power = by_kw - out_of * given_by_kw, by_power - out_of * given_by_power
                        out_by_kw, out_by_power = out_by_kw + given_by_kw, out_by_power + given_by_power
                direct, charge, discharge = direct + used, charge + taken, discharge + given
                if tracing:
                    trace[0, step], trace[1, step], trace[2, step], trace[3, step] = (
                        used,
                        taken,
                        given,
                        stored,
                    )
                step += 1
            own = totals[row, source]
            own[DIRECT], own[CHARGE], own[DISCHARGE] = direct, charge, discharge
            own[DIRECT_BY_SOURCE] = direct_by_kw
            # The cycle starts at the level that it ends with, so that level's derivatives count too.
            own[DISCHARGE_BY_SOURCE] = out_by_kw + out_by_start * by_kw
            own[DISCHARGE_BY_KWH] = out_by_usable + out_by_start * by_usable
            own[DISCHARGE_BY_KW] = out_by_power + out_by_start * by_power
    return totals


run = compiled(_run, (SERIES, TABLE, TABLE, NUMBER, NUMBER, NUMBER, NUMBER[:, ::1]), _cyclic_start)
