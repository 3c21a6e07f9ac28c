"""Giving a zone to a series that names none. It is never silently taken as UTC."""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from sizing.errors import InputError
from sizing.scenario.sources import Site
from sizing.series.calendar import HOUR_S
from sizing.series.clock import Clock, zone_at
from sizing.series.notes import Notes
from sizing.series.time_series import TimeSeries


def site_clock(site: Site, around_s: int) -> Clock:
    """The wall clock at a place."""
    return Clock.named(zone_at(site.latitude, site.longitude), around_s)


def at_site(series: TimeSeries, site: Site, notes: Notes) -> TimeSeries:
    """The series in the site's zone, unless it has one."""
    if series.clock.offset_s is not None:
        return series
    there = site_clock(site, series.start_s)
    changes = there.changes(series.start_s, series.end_s)
    text = f"the site's, {there.name}"
    if series.clock.changes(series.start_s, series.end_s) != changes or series.dating != "dated":
        moved = series.on(replace(series.clock, offset_s=there.offset_s))
        how = ", from" if series.clock.rule else " all year, the standard time of"
        text = f"{moved.clock.name}{how} the site's zone, {there.name}"
    else:  # nothing in the stamps tells against the wall clock, so a summer's readings are on summer time
        start_s = there.standard_s(series.clock.wall_s(np.array([series.start_s])))[0]
        moved = replace(series, start_s=int(start_s), clock=there)
    notes.warn(
        f"{series.name} names no time zone, so it was taken as {text}. If not, set {series.key}.timezone."
    )
    return moved


def warn_if_far_from_site(load: TimeSeries, sun: TimeSeries, notes: Notes) -> None:
    """Series meet at the same instant, so a load from another continent would have its day at night."""
    if sun.site is None or load.clock.offset_s is None or load.clock == Clock(0).of_stamps:
        return
    there = site_clock(sun.site, load.start_s)
    apart_hours = ((load.clock.offset_s - (there.offset_s or 0)) / HOUR_S + 12) % 24 - 12
    if abs(apart_hours) > 2:
        notes.warn(
            f"{load.name} is in {load.clock.name}, {abs(apart_hours):g} hours from the {sun.asset} site's "
            f"zone, {there.name}. They were matched instant by instant. Check that both are for the same "
            "place."
        )


def on_local_time(load: TimeSeries, sun: TimeSeries, notes: Notes) -> TimeSeries:
    """A load stamped in UTC or market time, moved to the wall clock that its tariffs and months follow."""
    if load.clock.local:
        return load
    clock = site_clock(sun.site, load.start_s) if sun.site else sun.clock
    if clock.offset_s is None or not clock.local:
        return load
    notes.assume(f"{load.name} is stamped in {load.clock.name}; its local time is taken as {clock.name}.")
    return load.on(clock)


def site_key(outputs: Iterable[TimeSeries]) -> str | None:
    """The key under which the user could say where the site is."""
    return next((f"{output.key}.site" for output in outputs if output.is_solar), None)


def comparable(
    first: TimeSeries, second: TimeSeries, site: Site | None, notes: Notes, site_key: str | None
) -> tuple[TimeSeries, TimeSeries]:
    """Two series that both have a zone, or that both have none and so share a clock."""
    if (first.clock.offset_s is None) == (second.clock.offset_s is None):
        if first.clock.offset_s is not None or bool(first.clock.rule) == bool(second.clock.rule):
            return first, second
        if site is None:
            saving, steady = (first, second) if first.clock.rule else (second, first)
            notes.warn(
                f"{saving.name} follows daylight saving and {steady.name} does not, but neither names a "
                f"zone, so their stamps were matched as they stand. Set {first.key}.timezone and "
                f"{second.key}.timezone."
            )
            return first, second
    if site is not None:
        return at_site(first, site, notes), at_site(second, site, notes)
    bare, zoned = (first, second) if first.clock.offset_s is None else (second, first)
    if bare.dating in ("none", "day") and zoned.clock.local:
        notes.assume(
            f"{bare.name} has no stamps; its hours are taken as {Clock(zoned.clock.offset_s).name}, like "
            f"{zoned.name}'s."
        )
        moved = bare.on(Clock(zoned.clock.offset_s))
        return (moved, second) if bare is first else (first, moved)
    raise InputError(
        f"{zoned.name} is in {zoned.clock.name}, but {bare.name} names no time zone. Set {bare.key}.timezone "
        "(such as Europe/Paris, or UTC+01:00 for no daylight saving)"
        + (f", or give {site_key} to use its zone." if site_key else ".")
    )
