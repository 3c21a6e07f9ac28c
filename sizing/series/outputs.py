"""The load and the renewable assets' output, on clocks that can be compared and then on one calendar."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from itertools import combinations

import numpy as np

from sizing.errors import InputError
from sizing.scenario.arrays import Floats, frozen
from sizing.scenario.sources import Load, OutputSource, PvSource
from sizing.series.align import fitted, instants_s
from sizing.series.calendar import DAY_S, duration
from sizing.series.notes import Notes
from sizing.series.sections import Contents, is_bare, load_series, output_series
from sizing.series.shapes import shaped_load
from sizing.series.solar.checks import check_output
from sizing.series.time_series import TimeSeries
from sizing.series.zoning import comparable, on_local_time, site_key, warn_if_far_from_site

_NOTICEABLE = 0.02  # of the steps; a leap day or a few hours between zones are less
_UNLIKE_LULLS = "Their lulls then do not coincide, so the battery or generator may come out too small."


def leading(outputs: Iterable[TimeSeries]) -> TimeSeries | None:
    """The output that the calendar follows: the most whole years, then the finest step, then PV."""
    return max(
        outputs,
        key=lambda each: (each.whole_years, each.dating != "day", -each.step_s, each.is_solar),
        default=None,
    )


def load_and_outputs(
    keys: Load, sources: Mapping[str, OutputSource], contents: Contents, notes: Notes
) -> tuple[TimeSeries, list[TimeSeries]]:
    """Each in whole years where it has any. The outputs are in the order of `sources`."""
    _warn_if_seeds_differ(sources, notes)
    given, series = _read(keys, sources, contents, notes)
    outputs = [_scaled(series[key].in_whole_years(notes), source) for key, source in sources.items()]
    site = next((each.site for each in outputs if each.site), None)
    outputs = [replace(each, site=each.site or site) for each in outputs]
    load = _with_steps(keys, given, leading(outputs), notes).in_whole_years(notes)
    # Twice, since a later output may give the load a zone that an earlier one then needs too.
    for position in 2 * list(range(len(outputs))):
        if (output := outputs[position]).dating != "day":
            load, outputs[position] = comparable(load, output, output.site, notes, site_key(outputs))
    for output in outputs:
        warn_if_far_from_site(load, output, notes)
    for output in outputs:
        load = on_local_time(load, output, notes)
    for output in outputs:
        local = output.on(load.clock) if output.clock.offset_s is not None else output
        check_output(local, sources[output.key], notes)
    return load, outputs


def _warn_if_seeds_differ(sources: Mapping[str, OutputSource], notes: Notes) -> None:
    seeds = {key: pv.seed for key, pv in sources.items() if isinstance(pv, PvSource) and pv.is_synthetic}
    if len(set(seeds.values())) > 1:
        notes.warn(
            f"{' and '.join(seeds)} have different seeds, and so different weather. {_UNLIKE_LULLS} Give "
            "them one seed."
        )


def _read(
    keys: Load, sources: Mapping[str, OutputSource], contents: Contents, notes: Notes
) -> tuple[TimeSeries | None, dict[str, TimeSeries]]:
    """Bare values from code take the steps of a series that has its own, so those are read first."""
    for key, source in sources.items():
        _require_same_length(keys, key, source)
    load = None if is_bare(keys) else load_series(keys, contents, None, notes)
    series = {
        key: output_series(key, source, contents, load, notes)
        for key, source in sources.items()
        if not is_bare(source) or source.step_minutes
    }
    lead = leading(series.values())
    if is_bare(keys):
        load = load_series(keys, contents, lead, notes)
    for key, source in sources.items():
        if key not in series:
            series[key] = output_series(key, source, contents, load or lead, notes)
    return load, series


def _require_same_length(load: Load, key: str, source: OutputSource) -> None:
    if not (load.series and source.series) or (load.step_minutes and source.step_minutes):
        return
    counts = [len(load.series.values), len(source.series.values)]
    are_years_or_days = all(count % 8760 == 0 or count % 8784 == 0 or count == 24 for count in counts)
    if counts[0] != counts[1] and not are_years_or_days and (is_bare(load) or is_bare(source)):
        raise InputError(
            f"load.series has {counts[0]} values and {key}.series has {counts[1]}. "
            "Give series of the same length, or set step_minutes for each."
        )


def _scaled(output: TimeSeries, source: OutputSource) -> TimeSeries:
    if isinstance(source, PvSource) and source.annual_kwh_per_kwp and output.total:
        return replace(output, values=output.values * source.annual_kwh_per_kwp * output.years / output.total)
    return output


def _with_steps(keys: Load, given: TimeSeries | None, lead: TimeSeries | None, notes: Notes) -> TimeSeries:
    """The load as it is given, or spread over the steps of `lead`."""
    if given is not None and given.dating not in ("day", "months"):
        if keys.shape:
            raise InputError(
                f"load.shape is for twelve monthly totals, but {given.name} has its own steps. Remove it."
            )
        return given
    if given is not None and keys.metered == "net":
        raise InputError(
            f"load.metered is net, but {given.name} has no steps with dates to add the PV's output to. Give "
            "the meter's readings, or the whole consumption with load.metered: gross."
        )
    return shaped_load(keys, given, lead, notes)


def yields_on(calendar: TimeSeries, outputs: list[TimeSeries], notes: Notes) -> dict[str, Floats]:
    """Each output on the calendar's steps, by key."""
    yields, lead = {}, leading(outputs)
    for output in outputs:
        yields[output.key] = frozen(fitted(output, calendar, notes, follows_people=False, adds_up=True))
        if not yields[output.key].any():
            raise InputError(
                f"{output.name}: {output.asset} output is zero throughout the load's span, "
                f"{calendar.extent}. Check the dates."
            )
        if output is not lead:
            _note_what_is_lost(output, calendar, notes)
    for first, second in combinations(outputs, 2):
        _warn_if_apart(first, second, calendar, notes)
    return yields


def _note_what_is_lost(output: TimeSeries, calendar: TimeSeries, notes: Notes) -> None:
    if output.step_s < calendar.step_s:
        notes.assume(f"{output.name} is averaged over steps of {duration(calendar.step_s)}.")
    years, own_years = calendar.whole_years, output.whole_years
    if 0 < years < own_years:
        notes.warn(
            f"Only {years} of the {own_years} years of {output.name} are used, to match {calendar.name}."
        )
    elif own_years and years % own_years:
        notes.warn(
            f"The {own_years} years of {output.name} are repeated over {years}, so some count more than "
            "others. Give the same years for every asset."
        )


def _warn_if_apart(first: TimeSeries, second: TimeSeries, calendar: TimeSeries, notes: Notes) -> None:
    """Weather belongs to one moment: a dull day is dull on every roof, and often calm or stormy too."""
    datings = {first.dating, second.dating}
    if datings == {"dated"}:
        first_s, second_s = (instants_s(each, calendar, follows_people=False) for each in (first, second))
        # A step longer than a day has its middle far from those of the steps within it.
        near_s = max(DAY_S, first.step_s, second.step_s) / 2
        share = float(np.mean(np.abs(first_s - second_s) > near_s))
    else:
        share = float(datings == {"dated", "typical"})
    if share > _NOTICEABLE:
        notes.warn(
            f"In {100 * share:.0f} % of the steps, the output of {first.name} and that of {second.name} are "
            f"from different dates. {_UNLIKE_LULLS} Give weather of the same year for both."
        )
    elif datings != {"dated"} and "day" not in datings and first.name != second.name:
        notes.assume(
            f"{first.name} and {second.name} do not both name a year, and are taken as the same weather."
        )
