"""What was understood of one file, over its whole length."""

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any, TypeVar, cast

import numpy as np
from pydantic import ValidationError

from sizing.errors import InputError
from sizing.scenario.assets import KINDS
from sizing.scenario.faults import faults_of, input_error
from sizing.scenario.grid import PriceSource
from sizing.scenario.overrides import apply_overrides
from sizing.scenario.sources import Load, OutputSource, PvSource, Source
from sizing.scenario.text import read_bytes
from sizing.series.calendar import HOUR_S, dates_of
from sizing.series.clock import Clock
from sizing.series.files.formats import MAX_MB
from sizing.series.files.reading import read_series
from sizing.series.files.request import Kind, Request
from sizing.series.notes import Notes
from sizing.series.solar.checks import check_output
from sizing.series.solar.output import lacks_output, modelled_output, per_kwp
from sizing.series.solar.weather import read_weather
from sizing.series.track import Track

_Keys = TypeVar("_Keys", bound=Source)
_SECTIONS = {"load": "load", "pv": "pv", "weather": "pv", "price": "grid.import_price"}
# The keys of the total and the peak.
_FIGURES = {
    "load": ("total_kwh", "peak_kw"),
    "pv": ("total_kwh_per_kwp", "peak_kw_per_kwp"),
    "weather": ("total_ghi_kwh_m2", "peak_ghi_kw_m2"),
    "output": ("total_kwh_per_kw", "peak_kw_per_kw"),
}


class _Output(OutputSource):
    SECTION = "output"


def inspect_file(path: Path, what: str, settings: Mapping[str, Any]) -> dict[str, Any]:
    """JSON data. `settings` are the section's keys, with or without the section's name."""
    sections = _SECTIONS | {name: name for name, keys in KINDS.items() if issubclass(keys, OutputSource)}
    if what not in sections:
        raise InputError(f"--as {what}: no such file can be read. Give one of: {', '.join(sections)}.")
    kind = cast(Kind, what if what in _SECTIONS else "output")
    section, notes, content = sections[what], Notes(), read_bytes(path, MAX_MB)
    data = apply_overrides({}, {key.removeprefix(f"{section}."): value for key, value in settings.items()})
    data["weather" if kind == "weather" else "file"] = path.absolute()
    pv = _validated(PvSource, data) if section == "pv" else None
    output = _validated(_Output, data) if kind == "output" else pv
    keys = output or _validated(Load if kind == "load" else PriceSource, data)
    request = Request(kind, path.name, section, keys, notes)
    if pv and kind == "weather":
        track, about = _irradiance(content, request, pv)
    elif pv and lacks_output(pv, content):
        track, about = (
            modelled_output("pv", pv, content, notes),
            {"format": "pvgis", "column": "G(i)", "unit": "W/m2"},
        )
    else:
        reading = read_series(content, request, pv.site if pv else None)
        track = per_kwp(reading, output, request) if output else reading.track
        about = {"format": reading.facts.format, "column": reading.column or None, "unit": reading.unit.text}
        if output and not (pv and pv.annual_kwh_per_kwp):
            check_output(track, output, notes)
    track.in_whole_years(notes)
    return (
        about
        | _timing(track)
        | _figures(track, kind)
        | {"warnings": notes.warnings, "assumptions": notes.assumptions}
    )


def _validated(schema: type[_Keys], data: dict[str, Any]) -> _Keys:
    try:
        return schema.model_validate(data)
    except ValidationError as error:
        raise input_error(faults_of(error, schema), lambda _: "--set") from None


def _irradiance(content: bytes, request: Request, pv: PvSource) -> tuple[Track, dict[str, Any]]:
    weather = read_weather(content, request, pv.site)
    ghi = weather.get("ghi")
    if weather.get("poa") is not None:
        raise request.fault(
            "its irradiance is on a tilted plane, so it has no horizontal total. Inspect it with --as pv."
        )
    if weather.track.site or ghi is None:
        from sizing.series.solar.array import located
        from sizing.series.solar.sky import sky_of

        weather, site = located(weather, request.notes)
        ghi = sky_of(weather, site, request.notes).ghi
    if not ghi.any():
        raise InputError(f"{request.name}: irradiance is zero in every step. Check pv.column.")
    return replace(weather.track, values=ghi / 1000), {
        "format": weather.format,
        "column": ", ".join(weather.names),
        "unit": "W/m2",
    }


def _timing(track: Track) -> dict[str, Any]:
    monthly, ends_s = track.dating == "months", np.array([track.start_s, track.end_s])
    ends: list[str | None] = [None, None]
    if track.dating in ("dated", "typical"):
        offsets_s = track.clock.summer_s(ends_s) + (track.clock.offset_s or 0)
        zones = [
            "" if track.clock.offset_s is None else str(Clock(int(at_s)).name)[3:] or "+00:00"
            for at_s in offsets_s
        ]
        ends = [
            f"{np.datetime64(int(at_s), 's')}{zone}"
            for at_s, zone in zip(track.clock.wall_s(ends_s), zones, strict=True)
        ]
    return {
        "steps": len(track.values),
        "step_minutes": None if monthly else track.step_s / 60 if track.step_s % 60 else track.step_s // 60,
        "calendar": track.dating,
        "start": ends[0],
        "end": ends[1],
        "timezone": track.clock.name,
        "site": track.site and track.site.model_dump(),
    }


def _figures(track: Track, kind: Kind) -> dict[str, Any]:
    values = track.values
    if kind == "price":
        extremes = {"min_per_kwh": float(values.min()), "max_per_kwh": float(values.max())}
        return {"mean_per_kwh": float(values.mean()), **extremes, "negative_steps": int((values < 0).sum())}
    total, peak = _FIGURES[kind]
    figures: dict[str, Any] = {total: track.total}
    if track.dating != "months":
        figures[peak] = float(values.max())
    if track.dating == "dated":
        years, which = np.unique(dates_of(track.clock.wall_s(track.starts_s))[0], return_inverse=True)
        totals = np.bincount(which, values) * track.step_s / HOUR_S
        figures["total_by_year"] = dict(zip(map(str, years), totals.tolist(), strict=True))
    return figures
