"""An asset's source, whichever it is, as output for each kW."""

import re
from dataclasses import replace
from importlib.util import find_spec
from pathlib import Path

import numpy as np

from sizing.errors import InputError
from sizing.scenario.shipped import PVLIB_WEATHER, built_in_weather, shipped
from sizing.scenario.sources import OutputSource, PvSource
from sizing.scenario.yamlfile import read_document
from sizing.series.calendar import stamp
from sizing.series.files.quantity import HIGHEST_YIELD_KW_PER_KWP
from sizing.series.files.reading import Reading
from sizing.series.files.request import Request
from sizing.series.notes import Notes
from sizing.series.solar.weather import read_weather
from sizing.series.time_series import TimeSeries

_NIGHT_DRAW = 0.05  # of the peak: more than an inverter or a transformer takes


def weather_file(pv: PvSource) -> Path | None:
    """The file behind `pv.weather`, if there is one."""
    if pv.weather in PVLIB_WEATHER:
        spec = find_spec("pvlib")
        return Path(str(spec and spec.origin)).parent / "data" / PVLIB_WEATHER[pv.weather]
    return None if pv.weather is None or pv.weather in built_in_weather() else Path(pv.weather)


def lacks_output(pv: PvSource, content: bytes) -> bool:
    """Whether `pv.file` is PVGIS's irradiance on the array's plane, saved without the PV power."""
    found = [
        re.search(pattern, content[:5000], re.I) for pattern in (rb"\d{8}:\d{4}", rb"Gb?\(i\)", rb"\bP\b")
    ]
    return not pv.column and list(map(bool, found)) == [True, True, False]


def per_kwp(reading: Reading, pv: OutputSource, request: Request) -> TimeSeries:
    """Measured or simulated output, divided by the rating that produced it."""
    series, stated_kw = reading.series, reading.facts.rated_kw
    key, kwp, plant = f"{request.key}.rated_kw", series.rating_unit, "array" if series.is_solar else "plant"
    peak_kw, lowest = float(series.values.max()), int(series.values.argmin())
    if series.values[lowest] < -_NIGHT_DRAW * max(peak_kw, 0):
        raise request.fault(
            f"output is {series.values[lowest]:g} kW at {stamp(series.starts_s[lowest])}, against a peak of "
            f"{peak_kw:g}. Give production as positive numbers, not net of the load."
        )
    if series.values[lowest] < 0:
        kept = max(series.values.sum() / series.values.clip(0).sum(), 0.0)
        series = replace(series, values=series.values.clip(0) * kept)
        request.assume(
            f"the draw at night ({100 * (1 - kept):.2g} % of production) was taken off the day's output."
            if series.is_solar
            else f"the draw while idle ({100 * (1 - kept):.2g} % of production) was taken off the output."
        )
    if pv.rated_kw and reading.unit.per_kwp and pv.rated_kw != 1:
        raise request.fault(f"its values are already in {reading.unit.text}. Remove {key}.")
    if pv.rated_kw and stated_kw and pv.rated_kw != stated_kw:
        request.warn(f"it says {stated_kw:g} {kwp}, but was divided by {key}, {pv.rated_kw:g}.")
    rated_kw = 1.0 if reading.unit.per_kwp else pv.rated_kw or stated_kw
    if rated_kw is None and not getattr(pv, "annual_kwh_per_kwp", None):
        if reading.unit.factor != 1 or peak_kw > (10 if series.from_code else HIGHEST_YIELD_KW_PER_KWP):
            raise request.fault(
                f"it does not say how large the {plant} is; its output peaks at {peak_kw:,.4g} kW. "
                f"Set {key} to the {kwp} that produced it."
            )
        if not series.from_code:
            request.warn(f"it gives no rating, so it was taken as the output of 1 {kwp}. If not, set {key}.")
    return replace(series, values=series.values / (rated_kw or 1.0))


def modelled_output(key: str, pv: PvSource, content: bytes | None, notes: Notes) -> TimeSeries:
    """Output from a weather file's `content`, a built-in climate, monthly means or a download."""
    from sizing.series.solar.array import output_of
    from sizing.series.solar.pvgis import pvgis_weather

    if content is not None:
        is_built_in = pv.weather in PVLIB_WEATHER
        name = str(pv.weather) if is_built_in else Path(pv.weather or str(pv.file)).name
        # How a built-in file is laid out is no assumption about the user's site.
        reading = Notes() if is_built_in else notes
        weather = read_weather(content, Request("weather", name, key, pv, reading), pv.site)
        if is_built_in:
            notes.add(Notes(reading.warnings))
            notes.assume(
                f"Weather is NREL's typical year for {name.replace('-', ' ').title()}, USA, as pvlib "
                "ships it."
            )
        return output_of(weather, pv, notes)
    if pv.kind == "site" and pv.site:
        return output_of(pvgis_weather(pv, pv.site, notes, key), pv, notes)
    return _synthetic_output(key, pv, notes)


def _synthetic_output(key: str, pv: PvSource, notes: Notes) -> TimeSeries:
    from sizing.series.solar.array import output_of
    from sizing.series.solar.synthetic import synthetic_weather

    climate, name = pv, f"{key}.monthly_ghi"
    if pv.weather:
        data = read_document(shipped("data") / "climates" / f"{pv.weather}.yaml").data
        climate, name = PvSource.model_validate(data["pv"]), pv.weather
        notes.assume(f"{name}: {data['source']}")
    if climate.site is None or climate.monthly_ghi is None:
        raise InputError(f"{key}: no source of output is named. Give file, weather or site.")
    weather = synthetic_weather(
        name, climate.site, climate.monthly_ghi, climate.monthly_temperature_c, pv.seed, key
    )
    notes.warn(
        f"The weather is synthetic: a random year ({key}.seed: {pv.seed}) from the monthly means of {name}. "
        "Its dull spells are not the site's own, so check the battery against real weather."
    )
    series = output_of(weather, pv, notes)
    if climate is pv or not climate.annual_kwh_per_kwp:
        return series
    # The published yield is for an ordinary array; another tilt or other losses still move it.
    factor = climate.annual_kwh_per_kwp / output_of(weather, climate, Notes()).total
    return replace(series, values=np.asarray(series.values * factor))
