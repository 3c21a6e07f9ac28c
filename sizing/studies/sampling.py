"""Seeded samples of uncertain inputs and weather, each optimised."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any, Unpack

import numpy as np
import pandas as pd

from sizing.errors import InputError
from sizing.results.sizes import has_design
from sizing.scenario.assets import assets_of, renewables_of, value_of
from sizing.scenario.scenario import Scenario, require_scenario
from sizing.scenario.variation import NO_BATTERY, protect_named_files, with_overrides
from sizing.series.notes import Notes
from sizing.studies.cases import Case, Preparer, label_of, require_key, resolved
from sizing.studies.comparison import swapped_battery, tie_margin, wins
from sizing.studies.engine import MAX_CASES, Running, run_cases, whole_number
from sizing.studies.ranges import Range
from sizing.studies.reader import Reader

WEATHER_YEAR = "weather_year"
_SYNTHETIC_YEARS = 20
_SOURCES = ("seed", "weather", "file", "series")


def uncertainty(
    scenario: Scenario,
    ranges: Mapping[str, Any] | None = None,
    samples: int = 200,
    seed: int = 0,
    batteries: Sequence[str] | None = None,
    weather_years: bool = True,
    *,
    swap: str | None = None,
    **running: Unpack[Running],
) -> pd.DataFrame:
    """A row for each Latin hypercube sample and each of `batteries`. `percentiles` and `influence` sum it up.

    A range is `(low, high)`, `(low, likeliest, high)`, a list of choices, or "+-20%" of the scenario's or
    model's own value. `battery.` keys are drawn for each technology apart, and all others once for a sample.
    With `weather_years`, each sample gets one year of several, or one of twenty synthetic ones. `swap` is
    as for `compare`, and then only that battery's keys are drawn apart.
    """
    require_scenario(scenario)
    samples, seed = whole_number(samples, "samples", 2, MAX_CASES), whole_number(seed, "seed", 0, 2**32 - 1)
    swapped = swapped_battery(scenario, batteries or None, swap)
    spans, reader = _spans(ranges or {}, scenario), Reader()
    protect_named_files(scenario, (ranges or {}).values())
    notes = Notes(assumptions=[f"{span}." for span in spans])
    if weather_years:
        spans += _weather(scenario, {span.key for span in spans}, reader, notes)
    if not spans:
        raise InputError(
            "Nothing is uncertain: no range is given, and no weather years are drawn. Give --range "
            "KEY=LOW:HIGH."
        )
    technologies = {name: {f"{swapped}.model": name} for name in batteries or ()} or {_own_name(scenario): {}}
    own_spans = {
        name: _spans_of(scenario, overrides, spans, swapped) for name, overrides in technologies.items()
    }
    if unused := {span.key for span in spans} - {span.key for own in own_spans.values() for span in own}:
        raise InputError(f"{min(unused)} has a range, but there is no battery. Name one with --battery.")
    cases = _cases(technologies, own_spans, samples, seed, swapped)
    table = run_cases(scenario, cases, samples * len(technologies), Preparer(scenario, reader), **running)
    if (table["status"] == "error").all():
        raise InputError(table["message"].iloc[0])
    table.insert(
        2, "wins", table.groupby("sample")[scenario.objective].transform(wins, tie_margin(table)).astype(bool)
    )
    if not has_design(table).all():
        notes.warn("The percentiles leave out the cases with no design, so they look better than they are.")
    table.attrs["warnings"] += notes.warnings
    table.attrs["assumptions"] += notes.assumptions
    centres = {span.key for span in spans if span.is_relative or span.key not in (ranges or {})}
    table.attrs["replaced_overrides"] = sorted(set(table.attrs["replaced_overrides"]) - centres)
    # The seeds are one draw, whose effect a fit would share out among them.
    seeds = [span.key for span in spans if span.key.endswith(".seed")]
    table.attrs["inputs"] = [span.key for span in spans if span.key not in seeds[1:]]
    table.attrs |= {"swapped": swapped, "models": list(batteries or ())}
    return table


def _own_name(scenario: Scenario) -> str:
    return NO_BATTERY if scenario.battery is None else getattr(scenario.battery, "model", None) or "battery"


def _spans(ranges: Mapping[str, Any], scenario: Scenario) -> list[Range]:
    if not isinstance(ranges, Mapping):
        raise InputError("ranges: give a dict such as {'battery.capex_per_kwh': (200, 400)}.")
    for key in ranges.keys() & {
        name for asset in ("battery", *assets_of(scenario, "battery")) for name in (asset, f"{asset}.model")
    }:
        raise InputError(f"{key} cannot be drawn. Name each technology with --battery, or in batteries.")
    for key in ranges.keys() & {"objective", "currency"}:
        raise InputError(f"{key} cannot be drawn, as the samples would not be comparable. Use a sweep.")
    for key in ranges:
        require_key(key, scenario)
    return [Range.of(key, spec) for key, spec in ranges.items()]


def _weather(scenario: Scenario, keys: set[str], reader: Reader, notes: Notes) -> list[Range]:
    """The range that draws a year, where there are several to draw from."""
    sources = {f"{key}.{name}" for key in ("load", *renewables_of(scenario)) for name in _SOURCES}
    if drawn := keys & sources:
        notes.assume(f"{min(drawn)} is drawn, so no weather year is drawn beside it.")
        return []
    renewables: dict[str, Any] = renewables_of(scenario)
    if seeds := {key: each.seed for key, each in renewables.items() if getattr(each, "is_synthetic", False)}:
        if others := [key for key in renewables if key not in seeds]:
            notes.warn(
                f"The output of {', '.join(others)} is the same in every sample, whatever the weather."
            )
        notes.warn(
            f"The {_SYNTHETIC_YEARS} synthetic years share their monthly means, so real years differ more."
        )
        return [
            Range(f"{key}.seed", choices=tuple(range(seed, seed + _SYNTHETIC_YEARS)))
            for key, seed in seeds.items()
        ]
    years = reader.read(scenario).load.whole_years
    if years < 2:
        notes.assume("The data has no second year, so the spread leaves out good and bad years of weather.")
        return []
    notes.assume(f"Each sample lives one of the data's {years} years throughout the project.")
    return [Range(WEATHER_YEAR, choices=tuple(range(1, years + 1)))]


def _spans_of(
    scenario: Scenario, overrides: Mapping[str, Any], spans: list[Range], swapped: str
) -> list[Range]:
    """One technology's ranges. Invalid values are refused, since dropping them would tilt the rest."""
    base = with_overrides(scenario, overrides)[0]
    is_there = value_of(base, swapped) is not None
    own = [span.around(base) for span in spans if is_there or not span.key.startswith(f"{swapped}.")]
    keyed = [span for span in own if span.key != WEATHER_YEAR]
    count = max((len(span.choices) for span in keyed), default=0)
    for quantile in (1e-9, 1 - 1e-9, *((index + 0.5) / count for index in range(count))):
        try:
            resolved(scenario, {**overrides, **{span.key: span.at(quantile) for span in keyed}})
        except InputError as error:
            reason = str(error).replace("override: ", "")
            raise InputError(f"A range reaches a value that is not valid. {reason}") from None
    return own


def _cases(
    technologies: Mapping[str, Mapping[str, Any]],
    spans: Mapping[str, list[Range]],
    samples: int,
    seed: int,
    swapped: str,
) -> Iterator[Case]:
    def stream(key: str, name: str) -> tuple[str, str]:
        if key.endswith(".seed"):  # every roof lives through the same weather
            return "pv.seed", ""
        return key, name if key.startswith(f"{swapped}.") else ""

    # RandomState's numbers are the same in every NumPy. Sorting makes the order of the arguments irrelevant.
    random = np.random.RandomState(seed)
    quantiles = {
        each: (random.permutation(samples) + random.random_sample(samples)) / samples
        for each in sorted({stream(span.key, name) for name, own in spans.items() for span in own})
    }
    for sample in range(samples):
        for name, overrides in technologies.items():
            drawn = {
                span.key: span.at(float(quantiles[stream(span.key, name)][sample])) for span in spans[name]
            }
            labels = {"sample": sample, "battery": name} | {
                key: label_of(value) for key, value in drawn.items()
            }
            year = drawn.pop(WEATHER_YEAR, None)
            yield Case(labels, {**overrides, **drawn}, year)
