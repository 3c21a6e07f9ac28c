"""A scenario's series on one calendar, read once however often it is solved."""

import hashlib
import threading
from collections import OrderedDict
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from sizing.errors import InputError
from sizing.scenario.arrays import Floats, frozen
from sizing.scenario.scenario import Scenario
from sizing.scenario.sources import Load, PvSource
from sizing.scenario.text import read_bytes
from sizing.series.align import calendar_for, fitted
from sizing.series.calendar import HOUR_S, YEAR_S, duration, in_year, year_of
from sizing.series.files.formats import MAX_MB
from sizing.series.net_meter import gross_load
from sizing.series.notes import Notes
from sizing.series.part_year import extended_to_a_year
from sizing.series.shapes import shaped_load
from sizing.series.solar.checks import check_output
from sizing.series.tariff import Tariff, price_sources, price_track, tariff_of
from sizing.series.track import Track
from sizing.series.tracks import Contents, file_of, is_bare, load_track, sun_track, with_shared_timing
from sizing.series.zoning import comparable, on_local_time, warn_if_far_from_site

_KEPT_STEPS = 4_000_000
_kept: OrderedDict[Any, "Inputs"] = OrderedDict()
_lock = threading.Lock()


@dataclass(frozen=True, eq=False)
class Inputs:
    """Load and PV yield on the same steps. `hashes` has the SHA-256 of each file that was read."""

    load: Track
    yield_kw_per_kwp: Floats
    notes: Notes
    hashes: dict[str, str]
    tariff: Tariff | None = None

    @property
    def load_kw(self) -> Floats:
        """Mean load in each step."""
        return self.load.values

    @property
    def step_hours(self) -> float:
        """The length of a step."""
        return self.load.step_s / HOUR_S

    @property
    def hours_a_year_per_step(self) -> float:
        """Turns a sum of kW over all the steps into kWh a year."""
        return self.step_hours / self.load.years

    @cached_property
    def load_kwh(self) -> float:
        """The load in a year."""
        return float(self.load_kw.sum()) * self.hours_a_year_per_step

    @cached_property
    def yield_kwh_per_kwp(self) -> float:
        """What one new kWp makes in a year."""
        return float(self.yield_kw_per_kwp.sum()) * self.hours_a_year_per_step

    @cached_property
    def times(self) -> pd.DatetimeIndex:
        """Each step's start: in its zone where that is known, otherwise on the wall clock."""
        clock, starts_s = self.load.clock, self.load.starts_s
        if clock.tzinfo is None:
            return pd.DatetimeIndex(clock.wall_s(starts_s).astype("datetime64[s]"))
        return pd.DatetimeIndex(
            (starts_s - (clock.offset_s or 0)).astype("datetime64[s]"), tz="UTC"
        ).tz_convert(clock.tzinfo)

    @cached_property
    def digest(self) -> str:
        """Differs wherever the series do."""
        series = [
            self.load.starts_s,
            self.load_kw,
            self.yield_kw_per_kwp,
            *(vars(self.tariff).values() if self.tariff else ()),
        ]
        return hashlib.sha256(b"".join(values.tobytes() for values in series)).hexdigest()

    def year(self, number: int) -> "Inputs":
        """One of several years, counted from 1."""
        load = self.load
        edges_s = in_year(np.int64(load.start_s), year_of(load.start_s) + np.array([number - 1, number]))
        first, last = ((edges_s - load.start_s) // load.step_s).tolist()
        steps = slice(first, last) if last <= len(load.values) else slice(-(YEAR_S // load.step_s), None)
        tariff = self.tariff and Tariff(
            self.tariff.import_price[steps], self.tariff.export_price[steps], self.tariff.month[steps] % 12
        )
        one_year = replace(load, values=load.values[steps], start_s=int(load.starts_s[steps][0]))
        return replace(self, load=one_year, yield_kw_per_kwp=self.yield_kw_per_kwp[steps], tariff=tariff)


def inputs_key(scenario: Scenario) -> tuple[Any, ...]:
    """All that decides a scenario's inputs, but for what its files hold."""
    grid, is_net = scenario.grid, scenario.load.metered == "net"
    keys = (
        tuple(getattr(source, name) for name in sorted(source.source_keys()))
        for source in sources_of(scenario).values()
    )
    billing = grid and (scenario.currency, bool(grid.demand_charge_per_kw_month), grid.demand_window_minutes)
    return (*keys, billing, is_net and scenario.pv.existing_kw)


def sources_of(scenario: Scenario) -> dict[str, Any]:
    """Every section that gives a series, by its dotted key."""
    return {"load": scenario.load, "pv": scenario.pv, **price_sources(scenario.grid)}


def read_inputs(scenario: Scenario) -> Inputs:
    """Read and align the series. A file is parsed again only if its content or its keys have changed."""
    paths = dict.fromkeys(map(file_of, sources_of(scenario).values()))
    contents = {path: read_bytes(path, MAX_MB) for path in paths if path}
    hashes = {str(path): hashlib.sha256(content).hexdigest() for path, content in contents.items()}
    key = (inputs_key(scenario), *hashes.values())
    with _lock:
        inputs = _kept.pop(key, None)
    if inputs is None:
        inputs = _aligned(scenario, contents, hashes)
    with _lock:
        _kept[key] = inputs
        while len(_kept) > 64 or (
            len(_kept) > 1 and sum(len(each.load_kw) for each in _kept.values()) > _KEPT_STEPS
        ):
            _kept.popitem(last=False)
    return inputs


def _aligned(scenario: Scenario, contents: Contents, hashes: dict[str, str]) -> Inputs:
    notes = Notes()
    sources: dict[str, Any] = with_shared_timing(sources_of(scenario), notes)
    _require_same_length(scenario)
    load, sun = _load_and_sun(sources["load"], sources["pv"], contents, notes)
    if scenario.load.metered == "net":
        load = gross_load(load, [(sun, scenario.pv.existing_kw)], notes)
    series = {
        key: source
        for key, source in sources.items()
        if key.startswith("grid.") and source.kind in ("file", "series")
    }
    # Bare prices from code match the dispatched steps, so they wait for those.
    prices = {
        key: price_track(key, source, scenario.currency, contents, None, notes)
        for key, source in series.items()
        if not is_bare(source)
    }
    if load.span_s < YEAR_S and sun.whole_years:
        if load.dating == "none":
            notes.warn(
                f"{load.name} has no dates, so it was taken to begin on 1 January. If not, set load.start."
            )
        bare = [len(source.series.values) for source in series.values() if is_bare(source)]
        is_priced = all(track.whole_years or track.dating == "day" for track in prices.values())
        if is_priced and all(count == 24 or count >= 8760 for count in bare):
            load = extended_to_a_year(load, notes)
    _warn_if_coarse(load, sun, notes)
    load = replace(calendar_for(_scaled(load, scenario.load), sun, [*prices.values()], notes), site=sun.site)
    yield_kw_per_kwp = fitted(sun, load, notes, follows_people=False, adds_up=True)
    if not yield_kw_per_kwp.any():
        raise InputError(
            f"{sun.name}: PV output is zero throughout the load's span, {load.extent}. Check the dates."
        )
    _warn_if_short(load, sun, yield_kw_per_kwp, notes)
    for key in series.keys() - prices.keys():
        prices[key] = price_track(key, series[key], scenario.currency, contents, load, notes)
    tariff = tariff_of(scenario, load, sun, prices, notes)
    return Inputs(replace(load, values=frozen(load.values)), frozen(yield_kw_per_kwp), notes, hashes, tariff)


def _load_and_sun(keys: Load, pv: PvSource, contents: Contents, notes: Notes) -> tuple[Track, Track]:
    """Both in whole years where they have any, on clocks that can be compared."""
    if is_bare(keys) and not (is_bare(pv) and not pv.step_minutes):
        sun = sun_track(pv, contents, None, notes)
        load = load_track(keys, contents, sun, notes)
    else:
        load = load_track(keys, contents, None, notes)
        sun = sun_track(pv, contents, load, notes)
    sun = sun.in_whole_years(notes)
    if pv.annual_kwh_per_kwp and sun.total:
        sun = replace(sun, values=sun.values * pv.annual_kwh_per_kwp * sun.years / sun.total)
    if load is not None and load.dating in ("day", "months") and keys.metered == "net":
        raise InputError(
            f"load.metered is net, but {load.name} has no steps with dates to add the PV's output to. Give "
            "the meter's readings, or the whole consumption with load.metered: gross."
        )
    if load is None or load.dating in ("day", "months"):
        load = shaped_load(keys, load, sun, notes)
    elif keys.shape:
        raise InputError(
            f"load.shape is for twelve monthly totals, but {load.name} has its own steps. Remove it."
        )
    load = load.in_whole_years(notes)
    if sun.dating != "day":
        load, sun = comparable(load, sun, sun.site, notes)
    warn_if_far_from_site(load, sun, notes)
    load = on_local_time(load, sun, notes)
    check_output(sun.on(load.clock) if sun.clock.offset_s is not None else sun, notes)
    return load, sun


def _require_same_length(scenario: Scenario) -> None:
    load, pv = scenario.load, scenario.pv
    if not (load.series and pv.series) or (load.step_minutes and pv.step_minutes):
        return
    counts = [len(load.series.values), len(pv.series.values)]
    are_years_or_days = all(count % 8760 == 0 or count % 8784 == 0 or count == 24 for count in counts)
    if counts[0] != counts[1] and not are_years_or_days and (is_bare(load) or is_bare(pv)):
        raise InputError(
            f"load.series has {counts[0]} values and pv.series has {counts[1]}. "
            "Give series of the same length, or set step_minutes for each."
        )


def _scaled(track: Track, load: Load) -> Track:
    if not track.values.any():
        raise InputError(
            f"{track.name}: the load is zero in every step. Check load.column, and the file's values."
        )
    if load.annual_kwh:
        return replace(track, values=track.values * (load.annual_kwh * track.years / track.total))
    return (
        replace(track, values=track.values * (load.peak_kw / np.max(track.values))) if load.peak_kw else track
    )


def _warn_if_short(load: Track, sun: Track, yield_kw_per_kwp: Floats, notes: Notes) -> None:
    if load.span_s < YEAR_S:
        used_kwh = float(yield_kw_per_kwp.mean()) * YEAR_S / HOUR_S
        whole = f", where {sun.name} has {sun.total / sun.years:,.0f}" if sun.whole_years else ""
        notes.warn(
            f"The series cover {duration(load.span_s)}, less than a year. They are scaled up to one, seasons "
            f"and all: their sun counts as {used_kwh:,.0f} kWh/kWp a year{whole}. Give a whole year of sun "
            "and prices."
        )


def _warn_if_coarse(load: Track, sun: Track, notes: Notes) -> None:
    for track in (load, sun):
        if track.step_s > HOUR_S:
            notes.warn(
                f"{track.name} has steps of {duration(track.step_s)}, which hide the swings that a battery "
                "is for, so it may come out too small."
            )
