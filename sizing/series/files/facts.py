"""What a file says about itself around its table: the place, the array's rating and the clock."""

import contextlib
import re
from dataclasses import dataclass, replace

from sizing.scenario.sources import Site
from sizing.scenario.zones import zone_name
from sizing.series.calendar import HOUR_S
from sizing.series.clock import Clock, standard_clock
from sizing.series.files.dates import plain
from sizing.series.files.request import Request
from sizing.series.files.stamps import Stamps
from sizing.series.files.table import Table

_NUMBER = r"([-+]?\d{1,9}(?:[.,]\d+)?)"
_LATITUDE, _LONGITUDE = r"\blat(?:itude)?\b\.?", r"\b(?:lon(?:g|gitude)?|lng)\b\.?"
_DEGREES = (
    r"([-+]?\d{1,3}(?:[.,]\d+)?)(?![\d.]|\u00b0? ?\d+ ?')(?: ?\u00b0)?(?: ?([nsew]|north|south|east|west)\b)?"
)
_SIGNATURES = {
    "ninja": r"renewables\.ninja|\bparams:.*\bcapacity:",
    "pvgis": r"pvgis|^radiation database|^irradiance time offset",
    "pvwatts": r"pvwatts|^dc system size",
    "pvsyst": r"^pvsyst",
    "nsrdb": r"nsrdb",
    "nasa-power": r"nasa/power",
}


@dataclass(frozen=True)
class Facts:
    """Where values are instants rather than means, `sample_s` is the time from a stamp to its instant."""

    format: str
    site: Site | None = None
    rated_kw: float | None = None
    zone: str | None = None
    sample_s: int | None = None
    slope: float | None = None  # of the plane that its irradiance is on, in degrees


def facts_of(table: Table, stamps: Stamps, site: Site | None, request: Request) -> Facts:
    """Read the titles, the footers and the stamps' heading. A `site` from the user wins over the file's."""
    text = "\n".join(plain(line).replace('"', "") for line in _with_pairs(table))
    source, own_site = _source(table, text), _site(text, request)
    if site and own_site and _degrees_apart(site, own_site) > 2:
        request.warn(
            f"it is for {own_site.latitude:g}, {own_site.longitude:g}, far from {request.key}.site, which "
            f"was used instead. Check {request.key}.site's signs: south and west are negative."
        )
    facts = Facts(
        source if source and source != "ninja" else table.format,
        site or own_site,
        _rated_kw(text, source),
        slope=_number(text, r"\bslope"),
    )
    if source == "pvgis":
        # Its EPW names a zone, but holds the same UTC rows as its CSV, with the offset taken from the hour's
        # end.
        lag_hours = min(max(_number(text, r"irradiance time offset") or 0, -1), 1) + (table.format == "epw")
        return replace(facts, format=f"pvgis-{table.format}", zone="UTC", sample_s=round(lag_hours * HOUR_S))
    zone = (
        _zone_in(plain(stamps.heading))
        or _zone_in_margin(text, plain(stamps.heading))
        or _zone_by_custom(source, site or own_site)
    )
    is_zoned = zone or request.keys.timezone or stamps.offsets_s is not None
    if not is_zoned and (line := re.search(r"\btime ?zone[ :=,;]+\w.*", text)):
        request.warn(f"its line {line[0][:60]!r} was not understood. Set {request.key}.timezone.")
    return replace(facts, zone=zone, sample_s=0 if source == "nsrdb" else None)


def _degrees_apart(first: Site, second: Site) -> float:
    east = abs(first.longitude - second.longitude)
    return max(abs(first.latitude - second.latitude), min(east, 360 - east))


def _zone_in(text: str) -> str | None:
    if match := re.search(r"\b([cew])et ?/ ?[cew]est\b", text):
        return {"c": "Europe/Brussels", "e": "Europe/Athens", "w": "Europe/Lisbon"}[match[1]]
    for name in re.findall(
        r"(?:utc|gmt)(?![a-z])(?: ?[-+] ?\d[\d:]*)?|^[-+]\d\d?:\d\d|\b[a-z]+/[a-z_/]+", text
    ):
        with contextlib.suppress(ValueError):  # such as "date/time"
            return zone_name(name.upper().replace("GMT", "UTC").replace(" ", ""))
    return None


def _zone_in_margin(text: str, heading: str) -> str | None:
    # Not any zone in a title: "Exported at 10:00 UTC" says nothing of the rows.
    match = re.search(
        r"\b(?:time ?zone[ :=,;]+|(?:time|timestamp|stamp|date|hour)s?\b(?: are| is| .* through \S+)? in "
        r")(.{3,40})",
        text,
    )
    zone = _zone_in(match[1].split(",")[0]) if match else None
    hours = _number(text, r"(?<!local )time ?zone")
    if zone is None and hours is not None and abs(hours) <= 14:
        return Clock(round(hours * 60) * 60).name
    return None if zone == "UTC" and "local" in heading else zone


def _zone_by_custom(source: str | None, site: Site | None) -> str | None:
    if source == "nasa-power" and site:  # local solar time, to the nearest hour
        return Clock(round(site.longitude / 15) * HOUR_S).name
    if source == "pvwatts" and site:  # local standard time
        return standard_clock(site.latitude, site.longitude).name
    return None


def _with_pairs(table: Table) -> list[str]:
    """The margin's lines; a row of labels above a row of values becomes a line for each pair."""
    lines = []
    for row, below in zip(table.margin, [*table.margin[1:], []], strict=False):
        if {"latitude", "longitude"} <= {plain(cell) for cell in row}:
            lines += [f"{label}: {value}" for label, value in zip(row, below, strict=False)]
        else:
            lines.append(" ".join(row)[:1000])
    return lines


def _source(table: Table, text: str) -> str | None:
    names = {column.words for column in table.columns}
    if "allsky sfc sw dwn" in names:
        return "nasa-power"
    if table.format == "epw":
        return "pvgis" if "irradiance time offset" in text else None
    if any(re.fullmatch(r"\d{8}:\d{4}", column.cells[0].strip()) for column in table.columns[:2]):
        return "pvgis"
    # A table that only credits a source has been through other hands, and may be on another clock.
    own_columns = {"pvgis": {"g(h)", "g(i)", "h sun"}, "nsrdb": {"minute"}}
    for source, pattern in _SIGNATURES.items():
        if re.search(pattern, text, re.M) and names & own_columns.get(source, names):
            return source
    return None


def _number(text: str, label: str) -> float | None:
    match = re.search(rf"(?:{label})(?: ?\([^)\n]*\))?[ :=,;]*{_NUMBER}", text)
    return float(match[1].replace(",", ".")) if match else None


def _site(text: str, request: Request) -> Site | None:
    """From a line for each coordinate, or from one such as "Lat, Lon: 38.5, -104.5"."""
    pair = re.search(rf"{_LATITUDE} ?[,/;]? ?{_LONGITUDE}[ :=,;]*{_DEGREES}[ ,;/]+{_DEGREES}", text)
    rest = text.replace(pair[0], "") if pair else text
    singles = [
        re.search(rf"{label}(?: ?\(([^)\n]*)\))?[ :=,;]*{_DEGREES}", rest)
        for label in (_LATITUDE, _LONGITUDE)
    ]
    places = [[_signed(pair[1], pair[2]), _signed(pair[3], pair[4])]] if pair else []
    if all(singles):
        places.append([_signed(match[2], match[3] or match[1]) for match in singles if match])
    elevation_m = min(max(_number(text, r"\belev(?:ation)?") or 0.0, -500.0), 9000.0)
    sites = [
        Site(latitude=north, longitude=east, elevation_m=elevation_m)
        for north, east in places
        if abs(north) <= 90 and abs(east) <= 180
    ]
    if request.kind in ("pv", "weather") and not getattr(request.keys, "site", None):
        if sites[1:] and _degrees_apart(*sites) > 1:
            request.warn(
                f"its header gives two places; {sites[0].latitude:g}, {sites[0].longitude:g} was used. If "
                f"that is wrong, set {request.key}.site."
            )
        elif not sites and re.search(rf"(?:{_LATITUDE}|{_LONGITUDE}).*\d", text):
            request.warn(
                f"the place in its header could not be read, and was not used. Set {request.key}.site."
            )
    return sites[0] if sites else None


def _signed(number: str, side: str | None) -> float:
    """South and west are negative, whether a letter says so, a sign, or both."""
    value = float(number.replace(",", "."))
    return -abs(value) if re.fullmatch(r"(?:deg\w*\.? ?|\u00b0 ?)?(?:s|w|south|west)", side or "") else value


def _rated_kw(text: str, source: str | None) -> float | None:
    label = r"nominal power[^\n]*\(kwp\)|dc system size \(kw\w*(?: dc)?\)"
    rated_kw = _number(text, r"\bcapacity" if source == "ninja" else label) or 0
    return rated_kw if rated_kw > 0 else None
