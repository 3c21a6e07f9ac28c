"""Putting a series on the load's calendar, by time of year."""

from dataclasses import replace

import numpy as np

from sizing.errors import InputError
from sizing.scenario.arrays import MAX_STEPS, Floats
from sizing.series.calendar import (
    DAY_S,
    HOUR_S,
    YEAR_S,
    Ints,
    dates_of,
    days_in_month,
    duration,
    in_year,
    stamp,
    weekday_of,
    year_of,
)
from sizing.series.notes import Notes
from sizing.series.time_series import TimeSeries

_WEEK_S = 7 * DAY_S


def calendar_for(load: TimeSeries, sun: TimeSeries, prices: list[TimeSeries], notes: Notes) -> TimeSeries:
    """The load on the steps that will be dispatched: the finer of the two, for all the weather's years.

    The dates are the load's, unless sun and prices share others: then the load moves to those.
    """
    start_s, span_s = _start_beside_prices(load, sun, prices, notes), load.span_s
    if load.whole_years and sun.whole_years > load.whole_years:
        years = sun.whole_years - sun.whole_years % load.whole_years
        if years > load.whole_years:
            span_s = _span_s(start_s, years)
            notes.assume(
                f"{load.name} is repeated over {years} years of weather, each weekday from the same weekday."
            )
        if years < sun.whole_years:
            notes.warn(
                f"Only {years} of the {sun.whole_years} years of {sun.name} are used, to match {load.name}."
            )
    elif load.whole_years and start_s != load.start_s:
        span_s = _span_s(start_s, load.whole_years)
    step_s = (
        sun.step_s if load.step_s % sun.step_s == 0 and span_s // sun.step_s <= MAX_STEPS else load.step_s
    )
    if span_s // step_s > MAX_STEPS:
        raise InputError(
            f"{load.name} repeated over {sun.whole_years} years makes {span_s // step_s:,} steps; the limit "
            f"is {MAX_STEPS:,}. Use fewer years of weather, or a longer step."
        )
    if load.step_s != sun.step_s:
        notes.assume(
            f"The load has steps of {duration(load.step_s)} and {sun.asset} of {duration(sun.step_s)}; both "
            f"are run at {duration(step_s)}."
        )
    calendar = replace(load, values=np.zeros(span_s // step_s), start_s=start_s, step_s=step_s)
    return replace(calendar, values=fitted(load, calendar, notes, follows_people=True, adds_up=True))


def _span_s(start_s: int, years: int) -> int:
    # Counted from a day later, so that a start on New Year's Eve in another zone finds the right leap day.
    return int(in_year(np.int64(start_s + DAY_S), year_of(start_s + DAY_S) + years)) - start_s - DAY_S


def _start_beside_prices(load: TimeSeries, sun: TimeSeries, prices: list[TimeSeries], notes: Notes) -> int:
    """Where the calendar begins, so that neither the sun nor the prices of its dates have to move."""
    shared = [
        price
        for price in prices
        if price.dating == sun.dating == "dated"
        and min(price.end_s, sun.end_s) - max(price.start_s, sun.start_s) >= load.span_s - 2 * DAY_S
    ]
    if not shared or load.dating != "dated":
        return load.start_s
    first_s, last_s = max(sun.start_s, shared[0].start_s), min(sun.end_s, shared[0].end_s)
    if load.whole_years and sun.whole_years:
        start_s = sun.on(load.clock).start_s
        start_s -= (start_s - load.start_s) % load.step_s
    else:
        options_s = in_year(np.int64(load.start_s), np.arange(year_of(first_s) - 1, year_of(last_s) + 1))
        inside_s = options_s[(options_s >= first_s - DAY_S) & (options_s + load.span_s <= last_s + DAY_S)]
        start_s = int(min(inside_s, key=lambda at_s: abs(at_s - load.start_s), default=load.start_s))
    if abs(start_s - load.start_s) <= DAY_S:
        return load.start_s
    notes.assume(
        f"{sun.name} and {shared[0].name} share their dates, so {load.name} is moved to those, each day "
        "from the same weekday."
    )
    return start_s


def instants_s(source: TimeSeries, calendar: TimeSeries, *, follows_people: bool) -> Floats:
    """For each of the calendar's steps, when its value from `fitted` began, on the calendar's clock."""
    middles_s = source.on(calendar.clock).starts_s + source.step_s / 2
    times = replace(source, values=middles_s.astype(float))
    return (
        fitted(times, calendar, Notes(), follows_people=follows_people, adds_up=False) - calendar.step_s / 2
    )


def fitted(
    source: TimeSeries, calendar: TimeSeries, notes: Notes, *, follows_people: bool, adds_up: bool
) -> Floats:
    """The source's mean in each of the calendar's steps.

    Loads and prices follow people, so in another year they keep their weekday and wall-clock time.
    Energy `adds_up`, so a leap day more or less does not change its yearly total.
    """
    zoned = source.clock.offset_s is not None and calendar.clock.offset_s is not None
    apart_s = (source.clock.offset_s or 0) - (calendar.clock.offset_s or 0) if zoned else 0
    shared = zoned or source.clock == calendar.clock
    steps = (source.start_s - apart_s, source.step_s, source.span_s)
    if shared and steps == (calendar.start_s, calendar.step_s, calendar.span_s):
        return source.values
    if source.dating == "day":
        require_whole_day(source)
        notes.warn(f"{source.name} holds one day, which was repeated for every day.")
        times_s = calendar.clock.wall_s(calendar.starts_s) if follows_people else calendar.starts_s
        return step_means(source, times_s - source.start_s, calendar.step_s)
    _require_dates(source, calendar)
    own_s = calendar.starts_s + apart_s
    by_wall = follows_people or not shared
    labels_s = own_s
    if by_wall:
        labels_s = source.clock.wall_s(own_s) if shared else calendar.clock.wall_s(calendar.starts_s)
    moved_s = _in_source_years(labels_s, source)
    # Weekdays that were only assumed are kept within one series, but say nothing about another's.
    by_weekday = follows_people and (source.dating == "dated" or source.key == calendar.key)
    if by_weekday and source.span_s >= 2 * _WEEK_S:
        moved_s = _on_same_weekday(moved_s, labels_s, source)
    # A step that keeps its date keeps its instant, which tells the two passes of a repeated hour apart.
    standard_s = np.where(
        shared & (moved_s == labels_s), own_s, source.clock.standard_s(moved_s) if by_wall else moved_s
    )
    positions_s = standard_s - source.start_s
    if not source.whole_years:
        positions_s = _within(source, calendar, positions_s, abs(apart_s), notes)
    values = step_means(source, positions_s, calendar.step_s)
    if source.key != calendar.key and source.dating == "dated" and np.mean(moved_s != labels_s) > 0.01:
        notes.assume(
            f"{source.name} ({source.extent}) is matched to the load by time of "
            f"year{' and weekday' * by_weekday}."
        )
    laps = calendar.whole_years / source.whole_years if source.whole_years else 0.0
    return _conserved(values, source, calendar, notes) if adds_up and laps and laps.is_integer() else values


def require_whole_day(curve: TimeSeries) -> None:
    """Times of day with no dates stand for every day, so they must fill one."""
    if curve.span_s != DAY_S:
        raise InputError(
            f"{curve.name} has times of day but no dates, and covers {duration(curve.span_s)}. Give exactly "
            "one day."
        )


def _require_dates(source: TimeSeries, calendar: TimeSeries) -> None:
    """Part of a year with no dates has no season, so it only matches a series as long as itself."""
    is_undated = "none" in (source.dating, calendar.dating)
    if is_undated and source.span_s != calendar.span_s and not source.whole_years:
        raise _uncovered(source, calendar, None)


def _in_source_years(labels_s: Ints, source: TimeSeries) -> Ints:
    """The same dates and times within the source's span, which is cycled."""
    days_s, which = np.unique(labels_s // DAY_S * DAY_S, return_inverse=True)
    first_year, years, time_s = year_of(source.start_s), dates_of(days_s)[0], labels_s % DAY_S
    if not source.whole_years:
        options_s = np.array([in_year(days_s, first_year + later)[which] + time_s for later in (-1, 0, 1)])
        nearest = np.abs(options_s - (source.start_s + source.end_s) // 2).argmin(axis=0)
        return np.asarray(options_s[nearest, np.arange(len(labels_s))])
    count = source.whole_years
    turns = [first_year + (years + turn - first_year) % count for turn in range(count)]
    if (
        not source.start_s - DAY_S <= labels_s[0] < source.end_s
    ):  # no real dates to keep, so line up leap years
        turns.sort(key=lambda mapped: int((days_in_month(mapped, 2) != days_in_month(years, 2)).sum()))
    moved_s = in_year(days_s, turns[0])[which] + time_s
    return np.where(moved_s < source.start_s, in_year(days_s, turns[0] + count)[which] + time_s, moved_s)


def _on_same_weekday(moved_s: Ints, labels_s: Ints, source: TimeSeries) -> Ints:
    near_s = moved_s + ((weekday_of(labels_s) - weekday_of(moved_s) + 3) % 7 - 3) * DAY_S
    # Step back inside the source where the nearest such weekday lies just outside it.
    shifted = near_s != moved_s
    early, late = shifted & (near_s < source.start_s + DAY_S), shifted & (near_s >= source.end_s - DAY_S)
    inside = (moved_s >= source.start_s - DAY_S) & (moved_s < source.end_s + DAY_S)
    return np.where(inside, near_s + _WEEK_S * early - _WEEK_S * late, moved_s)


def step_means(source: TimeSeries, positions_s: Ints, step_s: int) -> Floats:
    """The mean over each step that starts at a position in the source, which wraps round."""
    positions_s = positions_s % source.span_s
    if (positions_s % source.step_s + step_s <= source.step_s).all():
        return source.values[positions_s // source.step_s]
    running = np.append(0.0, np.cumsum(source.values))
    edges_s = source.step_s * np.arange(len(running))
    laps, ends_s = np.divmod(positions_s + step_s, source.span_s)
    sums = laps * running[-1] + np.interp(ends_s, edges_s, running) - np.interp(positions_s, edges_s, running)
    return np.asarray((sums * source.step_s / step_s).clip(source.values.min(), source.values.max()))


def _within(source: TimeSeries, calendar: TimeSeries, positions_s: Ints, apart_s: int, notes: Notes) -> Ints:
    """Positions in a source that is not a whole year. It may miss a few hours at either end, but no more."""
    early_s, late_s = -positions_s, positions_s + calendar.step_s - source.span_s
    beyond_s = np.maximum(early_s, late_s)
    if beyond_s.max() <= 0:
        return positions_s
    missed = (
        f"{source.name} misses {duration(int((beyond_s > 0).sum()) * calendar.step_s)} of the load's span"
    )
    # The same days in two zones overlap in all but a few hours, which the other end supplies.
    zones_s = apart_s + HOUR_S * bool(source.clock.rule or calendar.clock.rule)
    if source.span_s >= calendar.span_s and beyond_s.max() <= zones_s and source.span_s % DAY_S == 0:
        notes.warn(f"{missed}; its other end was used.")
        return positions_s
    is_nearly_a_year = source.span_s >= YEAR_S - DAY_S and source.dating != "none"
    if beyond_s.max() > (DAY_S if is_nearly_a_year else zones_s * (source.span_s >= calendar.span_s)):
        raise _uncovered(source, calendar, int(np.argmax(beyond_s > 0)))
    notes.warn(f"{missed}; the nearest day was used.")
    return np.asarray(positions_s + DAY_S * (early_s > 0) - DAY_S * (late_s > 0))


def _uncovered(source: TimeSeries, calendar: TimeSeries, step: int | None) -> InputError:
    lengths = [f"{len(series.values)} steps of {duration(series.step_s)}" for series in (source, calendar)]
    where = ""
    if step is not None:
        where = (
            f" It runs from {source.extent}, and has nothing for "
            f"{stamp(calendar.clock.wall_s(calendar.starts_s)[step])}."
        )
    return InputError(
        f"{source.key} ({source.name}) has {lengths[0]}, and does not cover the load ({calendar.name}), "
        "which has "
        f"{lengths[1]}.{where} Give series of the same length and dates, or a whole year for {source.key}."
    )


def _conserved(values: Floats, source: TimeSeries, calendar: TimeSeries, notes: Notes) -> Floats:
    total = replace(calendar, values=values).total
    factor = source.total / source.years * calendar.years / total if total else 1.0
    if abs(factor - 1) > 1e-4:
        notes.assume(
            f"{source.name} is scaled by {factor:.4f}, so that moving its days leaves its yearly energy "
            "as it was."
        )
    return values if abs(factor - 1) < 1e-12 else values * factor
