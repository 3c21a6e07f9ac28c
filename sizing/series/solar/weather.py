"""A weather file into irradiance, temperature and wind."""

import re
from dataclasses import dataclass, replace

import numpy as np

from sizing.scenario.arrays import Floats
from sizing.scenario.sources import Site
from sizing.series.calendar import HOUR_S, duration
from sizing.series.files.facts import Facts, facts_of
from sizing.series.files.formats import read_tables
from sizing.series.files.numbers import numbers_of
from sizing.series.files.reading import placed
from sizing.series.files.request import Request
from sizing.series.files.rows import in_order
from sizing.series.files.stamps import stamps_of
from sizing.series.files.table import Column, Table, named_column
from sizing.series.files.timeline import regular_series
from sizing.series.time_series import TimeSeries

_NAMES = {
    "ghi": r"ghi|g\(h\)|gh|allsky sfc sw dwn|glob ?hor|global(?: horizontal)?(?: (?:ir)?radia\w+)?|(?:solar "
    r")?(?:ir)?radia\w+",
    "dni": r"dni|gb\(n\)|allsky sfc sw dni|beam irradiance|direct normal(?: (?:ir)?radia\w+)?",
    "dhi": r"dhi|gd\(h\)|allsky sfc sw diff|diff ?hor|diffuse(?: horizontal)?(?: (?:ir)?radia\w+)?",
    "temp_air": r"temp air|t2m|t ?amb|dry-bulb|(?:ambient |air )?temp(?:erature)?",
    "wind_speed": r"wind(?: speed)?|ws10m|wspd|wind ?vel",
}
_IRRADIANCE_UNIT = re.compile(r"(?<![a-z])(k?wh?|[km]?j)[ _]?(?:/|per)?[ _]?(c?m|hr)", re.I)
_WATTS = {"w": 1.0, "kw": 1e3}
_JOULES = {"wh": 3600.0, "kwh": 3.6e6, "j": 1.0, "kj": 1e3, "mj": 1e6}
_HIGHEST_W_M2 = 1700


@dataclass(frozen=True)
class Weather:
    """The series has a column for each of `names`, in W/m2, C and m/s.

    `sample_s` is the time from a step's start to the moment that its values describe.
    """

    series: TimeSeries
    names: tuple[str, ...]
    sample_s: int
    format: str

    def get(self, name: str) -> Floats | None:
        """One quantity, if the source has it."""
        return self.series.values[:, self.names.index(name)] if name in self.names else None


def read_weather(content: bytes, request: Request, site: Site | None = None) -> Weather:
    """EPW, TMY2, TMY3, PVGIS, NSRDB, NASA POWER, PVWatts, or any table with a GHI column."""
    table = max(read_tables(content, request), key=lambda table: len(table.lines))
    stamps = stamps_of(table, request)
    facts = facts_of(table, stamps, site, request)
    candidates = table.without(stamps.used)
    plane = _on_plane(candidates, facts, request)
    columns = _columns(table, candidates, plane, request)
    values = np.column_stack([numbers_of(column, table, request) for column in columns.values()])
    if plane:  # its beam, diffuse and reflected parts
        values[:, list(columns).index("ghi")] = np.sum(
            [numbers_of(column, table, request) for column in plane], axis=0
        )
        if facts.slope != 0 or request.keys.file:  # as weather, a flat plane is the ground
            columns = {("poa" if name == "ghi" else name): column for name, column in columns.items()}
    # A quantity that a station does not record at all is not a gap.
    recorded = [
        name in ("ghi", "poa") or not np.isnan(column).all()
        for name, column in zip(columns, values.T, strict=True)
    ]
    names = tuple(name for name, kept in zip(columns, recorded, strict=True) if kept)
    series = regular_series(in_order(stamps, values[:, recorded], facts, request), request)
    if series.step_s > HOUR_S:
        raise request.fault(
            f"its step is {duration(series.step_s)}. Give hourly weather, or set {request.key}.monthly_ghi "
            "instead."
        )
    converted = [
        _converted(name, values, columns[name], table, series.step_s, request)
        for name, values in zip(names, series.values.T, strict=True)
    ]
    series, sample_s = placed(replace(series, values=np.column_stack(converted)), facts, request)
    if facts.format == "nasa-power" and not request.keys.timezone and not table.margin:
        request.warn(
            "it has no header block, so its hours were taken as local solar time. If not, set "
            f"{request.key}.timezone."
        )
    return Weather(series, names, sample_s, facts.format)


def _on_plane(candidates: list[Column], facts: Facts, request: Request) -> list[Column]:
    """PVGIS's hourly series give the irradiance on the array's plane, and none on the ground."""
    names = {column.words: column for column in candidates}
    if (
        not facts.format.startswith("pvgis")
        or "g(h)" in names
        or (request.keys.column or "G(i)").lower() != "g(i)"
    ):
        return []
    sets = (("g(i)",), ("gb(i)", "gd(i)", "gr(i)"))
    return next(([names[name] for name in parts] for parts in sets if set(parts) <= set(names)), [])


def _columns(
    table: Table, candidates: list[Column], plane: list[Column], request: Request
) -> dict[str, Column]:
    found = {
        name: column
        for name, pattern in _NAMES.items()
        for column in reversed(candidates)
        if column.kind != "text" and re.fullmatch(rf"(?:{pattern})(?: ?[\[(].*| k?wh?\b.*| c)?", column.words)
    }
    if plane:
        return found | {"ghi": plane[0]}
    numeric = [column for column in candidates if column.kind == "number"]
    named = named_column(table.columns, request.keys.column) if request.keys.column else None
    if named or (len(numeric) == 1 and not numeric[0].name and not request.keys.column):
        found = found | {"ghi": named or numeric[0]}
        if re.search(r"\(i\)|poa|plane|tilt|globinc", found["ghi"].words):
            request.warn(
                f"{found['ghi'].name!r} was read as horizontal irradiance. If it is on the array's plane, "
                f"set {request.key}.tilt: 0."
            )
    elif request.keys.column or not ("ghi" in found or {"dni", "dhi"} <= set(found)):
        raise request.fault(
            f"no column of global horizontal irradiance was found. Set {request.key}.column to it, one of: "
            f"{', '.join(repr(column.name) for column in numeric[:30])}. If this is PV output, name it in "
            f"{request.key}.file."
        )
    return found


def _converted(
    name: str, values: Floats, column: Column, table: Table, step_s: int, request: Request
) -> Floats:
    legend = [line for line in table.margin_text.split("\n") if column.name and line.startswith(column.name)]
    text = " ".join([column.unit_text, column.name, *legend])
    if name == "temp_air":
        return _celsius(values, text, column, request)
    if name == "wind_speed":
        return np.asarray(values.clip(0) / (3.6 if "km/h" in text else 2.237 if "mph" in text else 1))
    values = values.clip(0) * _to_w_m2(text, step_s, request)
    if values.max() > _HIGHEST_W_M2 or (name in ("ghi", "poa") and values.max() < 10):
        raise request.fault(
            f"{column.name!r} peaks at {values.max():g} W/m2, where sunshine reaches about 1000. "
            f"Check the column, or set {request.key}.unit to W/m2, kW/m2, Wh/m2, kWh/m2 or MJ/m2."
        )
    return np.asarray(values)


def _celsius(values: Floats, text: str, column: Column, request: Request) -> Floats:
    if re.search(r"[\[(\u00b0 ]F\b", text):
        values = (values - 32) / 1.8
    elif values.min() > 150:
        values = values - 273.15
    for value in values[np.abs(values) > 70][:1]:
        raise request.fault(
            f"{column.name!r} reaches {value:g}, which is no air temperature in C. Convert it."
        )
    return values


def _to_w_m2(text: str, step_s: int, request: Request) -> float:
    match = _IRRADIANCE_UNIT.search(f"{request.keys.unit}/m" if request.keys.unit else text)
    if match is None:
        if request.keys.unit:
            raise request.fault(
                f"{request.key}.unit is {request.keys.unit!r}. For weather give W/m2, kW/m2, Wh/m2, kWh/m2 "
                "or MJ/m2."
            )
        return 1.0
    unit, per_m2 = match[1].lower(), 1e4 if match[2].lower() == "cm" else 1.0
    return per_m2 * (_WATTS[unit] if unit in _WATTS else _JOULES[unit] / step_s)
