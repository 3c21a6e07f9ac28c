"""The whole load of a site, from what crossed its meter and what its own PV made."""

from dataclasses import replace

import numpy as np

from sizing.errors import InputError
from sizing.series.align import fitted, instants_s
from sizing.series.calendar import DAY_S
from sizing.series.notes import Notes
from sizing.series.time_series import TimeSeries

_NOTICEABLE = 0.01  # of the load


def gross_load(net: TimeSeries, existing: list[tuple[TimeSeries, float]], notes: Notes) -> TimeSeries:
    """Import - export + the output of each (yield, kW) that is already there, on the meter's steps."""
    load_kw = net.values.copy()
    for output, rated_kw in existing:
        load_kw += rated_kw * fitted(output, net, notes, follows_people=False, adds_up=True)
        moved_s = np.abs(instants_s(output, net, follows_people=False) - net.starts_s)
        if output.dating != net.dating or np.median(moved_s) > DAY_S:
            notes.warn(
                f"load.metered is net, but {output.name} is not from the meter's own dates, so the load is "
                "right over months but rough from hour to hour. Give the inverter's log, or that year's "
                "weather."
            )
    total_kw, rated_kw = float(load_kw.sum()), sum(rated_kw for _, rated_kw in existing)
    keys = ", ".join(f"{output.key}.existing_kw ({size_kw:g})" for output, size_kw in existing)
    remedy = f"Check {keys}, the sign of the export, and the time zones."
    plant = "PV" if all(output.is_solar for output, _ in existing) else "plant"
    if total_kw <= 0:
        raise InputError(f"{net.name}: the site exports more than its existing {plant} makes. {remedy}")
    notes.assume(
        f"The load is {net.name}'s import - export + the output of the {rated_kw:g} kW already there."
    )
    # A model of the PV misses single hours in both directions, so the total is the figure to keep.
    positive_kw = load_kw.clip(0)
    if (excess := positive_kw.sum() / total_kw - 1) > _NOTICEABLE:
        notes.warn(
            f"{net.name}: in {(load_kw < 0).sum():,} steps the site exports more than its existing {plant} "
            f"makes, by {100 * excess:.3g} % of the load. They count as no load, and the rest is scaled to "
            f"keep the total. {remedy}"
        )
    return replace(net, values=positive_kw / (1 + excess))
