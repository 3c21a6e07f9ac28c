"""Green Button XML and NEM12, rewritten as a row for each register and step."""

import math
import re
from collections.abc import Iterator
from typing import Any
from xml.etree.ElementTree import Element, ParseError

import numpy as np

from sizing.series.calendar import stamp
from sizing.series.clock import Clock
from sizing.series.files.grid import Grid, require_size
from sizing.series.files.request import Request

_HEADER = ["start", "register", "value", "unit"]
# ESPI's codes.
_UNITS = {"72": "Wh", "38": "W"}
_FLOWS = {"1": "import", "19": "export", "4": "net"}
_ELECTRICITY = ("0", "1", "2")  # commodities: not stated, and metered on either side of a transformer
_SUMMER_RULES = {"360E2000": "America/New_York"}


def nem12_grid(grid: Grid, request: Request) -> Grid:
    """Australia's meter data format, which is always on market time, UTC+10."""
    from nemreader.nem_reader import parse_nem12_rows

    line = 0

    def records() -> Iterator[list[str]]:
        nonlocal line
        steps = 0
        for row, line in zip(grid.rows, grid.lines, strict=True):  # noqa: B007
            cells = [cell.strip().replace(",", ".") for cell in row]
            cells += [""] * 9  # a spreadsheet drops empty cells at the end
            if cells[0] == "200":
                steps = 1440 // int(cells[8])
            elif cells[0] == "300":
                _require_day(cells[2:], steps)
            if cells[0] in ("200", "300", "400"):
                yield cells

    require_size(sum(map(len, grid.rows)) // 2, 0, request)
    try:
        readings = parse_nem12_rows(records()).readings
    except (ValueError, ArithmeticError, AttributeError, LookupError, TypeError):
        raise request.fault(
            "not a valid NEM12 record. Ask for the export again, and do not edit it.", line
        ) from None
    rows = [
        [
            f"{read.t_start.isoformat()}+10:00",
            f"{meter} {channel}" if len(readings) > 1 else channel,
            _value_text(read),
            read.uom,
        ]
        for meter, channels in readings.items()
        for channel, reads in channels.items()
        for read in reads
    ]
    return Grid([_HEADER, *rows], [0] * (len(rows) + 1), "nem12", decimal=".")


def _require_day(cells: list[str], steps: int) -> None:
    """The library would skip a short day, cut a long one, and take text for a gap."""
    if not cells[steps][:1].isalpha() or not all(math.isfinite(float(cell or 0)) for cell in cells[:steps]):
        raise ValueError("a day's values must be followed by its quality flag")


def _value_text(read: Any) -> str:
    # Quality N is null data, which the format writes as zeros.
    return "" if read.read_value is None or str(read.quality_method).startswith("N") else str(read.read_value)


def green_button_grid(text: str, request: Request) -> Grid:
    """The North American ESPI feed."""
    from defusedxml import DefusedXmlException
    from defusedxml.ElementTree import fromstring

    try:
        root = fromstring(re.sub(r"^\s*<\?xml [^>]*>", "", text), forbid_dtd=True)
    except DefusedXmlException:
        raise request.fault(
            "XML with a DOCTYPE or entities is not read. Remove them, or export again."
        ) from None
    except ParseError as error:
        raise request.fault(f"not valid XML ({error}). Download it again, whole.") from None
    for element in root.iter():
        element.tag = str(element.tag).rpartition("}")[2]
    try:
        rows = _interval_rows(root)
    except (ValueError, OverflowError):
        raise request.fault(
            "a Green Button time or value is not a whole number in range. Export it again."
        ) from None
    if not rows:
        raise request.fault(
            "the XML holds no Green Button readings of electricity. Export interval data, or use CSV."
        )
    return Grid([_HEADER, *rows], [0] * (len(rows) + 1), "green-button-xml", decimal=".")


def _interval_rows(root: Element) -> list[list[str]]:
    entries = list(root.iter("entry")) or [root]
    types = {_link(entry, "self"): found for entry in entries for found in entry.iter("ReadingType")}
    # A block belongs to the meter reading that links to it, or whose address starts its own.
    meters = {
        address: types[link]
        for entry in entries
        if entry.find("content/MeterReading") is not None
        for link in _links(entry, "related")
        if link in types
        for address in (_link(entry, "self"), *_links(entry, "related"))
        if address and address not in types
    }
    # Gas is service 1, and is often in Wh too.
    not_electric = tuple(
        f"{_link(entry, 'self')}/"
        for entry in entries
        if entry.findtext(".//UsagePoint/ServiceCategory/kind", "0").strip() != "0" and _link(entry, "self")
    )
    kind = next(iter(types.values()), Element("ReadingType"))
    starts_s, rows = [], []
    registers: dict[str, dict[int, int]] = {}
    for entry in entries:
        addresses = [f"{address}/" for address in (*_links(entry, "up"), *_links(entry, "self"))]
        kind = next(entry.iter("ReadingType"), kind)
        own = next((meters[m] for m in meters for each in addresses if each.startswith(f"{m}/")), kind)
        unit = _UNITS.get(own.findtext("uom", "72").strip())
        if own.findtext("commodity", "0").strip() not in _ELECTRICITY or any(
            address.startswith(not_electric) for address in addresses
        ):
            continue
        for reading in entry.iter("IntervalReading") if unit else ():
            flow = _FLOWS.get(own.findtext("flowDirection", "1").strip(), "other")
            number = registers.setdefault(flow, {}).setdefault(id(own), len(registers[flow]) + 1)
            value = (reading.findtext("value") or "").strip()
            starts_s.append(_whole(reading.findtext("timePeriod/start", ""), 0, 7e9))
            scale = _whole(own.findtext("powerOfTenMultiplier", "0"), -12, 12)
            rows.append(
                [f"{flow} meter {number}" if number > 1 else flow, value and f"{value}e{scale}", str(unit)]
            )
    if not rows:
        return []
    offset_s = _whole(root.findtext(".//LocalTimeParameters/tzOffset", "0"), -50400, 50400)
    rule = _SUMMER_RULES.get(root.findtext(".//LocalTimeParameters/dstStartRule", "").strip().upper())
    saves = rule and _whole(root.findtext(".//LocalTimeParameters/dstOffset", "0"), -7200, 7200)
    clock = (
        Clock(offset_s, rule, Clock.named(rule, starts_s[0]).rule_offset_s)
        if rule and saves
        else Clock(offset_s)
    )
    utc_s = np.array(starts_s)
    wall_s = clock.wall_s(utc_s + offset_s)
    pairs = zip(wall_s.tolist(), (wall_s - utc_s).tolist(), rows, strict=True)
    return [[f"{stamp(at_s)} {Clock(ahead_s).name}", *row] for at_s, ahead_s, row in pairs]


def _whole(text: str, low: float, high: float) -> int:
    if not low <= int(text) <= high:
        raise ValueError(text)
    return int(text)


def _links(entry: Element, relation: str) -> list[str]:
    return [link.get("href", "") for link in entry.findall("link") if link.get("rel") == relation]


def _link(entry: Element, relation: str) -> str:
    return next(iter(_links(entry, relation)), "")
