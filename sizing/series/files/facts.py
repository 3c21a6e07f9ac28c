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
from sizing.series.files.table import Table

_NUMBER = r"([-+]?\d{1,9}(?:[.,]\d+)?)"
_SIGNATURES = {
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


def facts_of(table: Table, heading: str, site: Site | None, request: Request) -> Facts:
    """Read the titles, the footers and the stamps' `heading`. A `site` from the user wins over the file's."""
    text = "\n".join(plain(line) for line in _with_pairs(table))
    source, own_site = _source(table, text), _site(text)
    if site and own_site and _degrees_apart(site, own_site) > 2:
        request.warn(
            f"it is for {own_site.latitude:g}, {own_site.longitude:g}, far from {request.key}.site, which "
            f"was used instead. Check {request.key}.site's signs: south and west are negative."
        )
    rated_kw = _number(text, r"nominal power[^\n]*\(kwp\)|dc system size \(kw\)") or 0
    facts = Facts(source or table.format, site or own_site, rated_kw if rated_kw > 0 else None)
    if source == "pvgis":
        # Its EPW names a zone, but holds the same UTC rows as its CSV, with the offset taken from the hour's
        # end.
        lag_hours = min(max(_number(text, r"irradiance time offset") or 0, -1), 1) + (table.format == "epw")
        return replace(facts, format=f"pvgis-{table.format}", zone="UTC", sample_s=round(lag_hours * HOUR_S))
    zone = (
        _zone_in(plain(heading))
        or _zone_in_margin(text, plain(heading))
        or _zone_by_custom(source, own_site or site)
    )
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
            lines.append(" ".join(row)[:500])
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


def _site(text: str) -> Site | None:
    latitude, longitude = _number(text, r"\blat(?:itude)?"), _number(text, r"\blon(?:g|gitude)?")
    if latitude is None or longitude is None or abs(latitude) > 90 or abs(longitude) > 180:
        return None
    north, east = (-1 if re.search(rf"\(deg {side}\)", text) else 1 for side in "sw")
    elevation_m = min(max(_number(text, r"\belev(?:ation)?") or 0.0, -500.0), 9000.0)
    return Site(latitude=north * latitude, longitude=east * longitude, elevation_m=elevation_m)
