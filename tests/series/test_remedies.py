"""Each key that a refusal or a warning offers, once set, ends that message and gives the right total."""

import re
from typing import NamedTuple

import numpy as np
import pandas as pd
import pytest
from series.made_up import DAY, LYON, inspected, stamped, table, times, workbook
from series.meter_files import BY_DAY, BY_NIGHT, CLOCK, EDGES, HOURS, INDEX, KWH, WH, blocks, counter

from sizing import InputError

FIGURES = {
    "load": "total_kwh",
    "pv": "total_kwh_per_kwp",
    "weather": "total_ghi_kwh_m2",
    "price": "mean_per_kwh",
}
QUARTERS, MONTHS = times(step="15min"), pd.date_range("2023-01", periods=13, freq="MS").date
NOON = np.where(INDEX.hour == 12, 1, 0)
TEHRAN = times("2021-09-21", tz="Asia/Tehran")  # 49 hours
OUTAGE = times("2023-06-05", 21)
IS_OUT = (OUTAGE.day >= 12) & (OUTAGE.day < 17)


class Case(NamedTuple):
    """`remedy` is set on top of `given`; None removes a key."""

    content: object
    says: str
    remedy: dict
    total: float
    kind: str = "load"
    given: tuple = ()


def one(header, values=KWH, index=INDEX):
    return stamped(index, values, f"time,{header}")


def two(header, first=KWH, second=2 * KWH):
    return table(f"time,{header}", HOURS, first, second)


def sheet(rows):
    return [("time", "kWh"), *zip(HOURS[rows], KWH[rows], strict=True)]


COLUMNS = [
    Case(two("House kW,Barn kW"), "one of: 'House kW', 'Barn kW'", {"column": "Barn kW"}, 300),
    Case(two("House kW,Barn kW"), "Join names with +", {"column": "House kW + Barn kW"}, 450),
    Case(two("kWh,kWh"), "one of: 2, 3", {"column": "3"}, 300),
    Case(two("Load kW,Pump kW"), "adds several with +", {"column": "Load kW + Pump kW"}, 450),
    Case(
        two("Usage kWh,Hot water kWh"),
        "'Usage kWh + Hot water kWh'",
        {"column": "Usage kWh + Hot water kWh"},
        450,
    ),
    Case(two("A+ L1 kWh,A+ L2 kWh"), "'A+ L1 kWh + A+ L2 kWh'", {"column": "A+ L1 kWh + A+ L2 kWh"}, 450),
    Case(one("Export kWh"), "no column is named like a load", {"column": "Export kWh"}, 150),
    Case(one("Load kW"), "called 'lod'", {"column": "Load kW"}, 150, given=(("column", "lod"),)),
    Case(
        table("time,meter,kWh", HOURS.repeat(2), ["A", "B"] * 48, KWH.repeat(2) * np.tile([1, 2], 48)),
        "which register",
        {"column": "B"},
        300,
    ),
    Case(
        blocks(("Kitchen", "time,kWh", KWH), ("Cellar", "time,kWh", 2 * KWH)),
        "one of: 'line #3 kWh', 'line #30 kWh'",
        {"column": "line #30 kWh"},
        300,
    ),
    Case(
        two("Sun kWh,Moon kWh", BY_DAY, BY_NIGHT),
        "recur day after day",
        {"column": "Sun + Moon"},
        150,
        given=(("column", "Sun"),),
    ),
    Case(two("Buy EUR/MWh,Sell EUR/MWh", [40] * 48), "which column", {"column": "Buy"}, 0.04, "price"),
    Case(
        two("Buy EUR/MWh,Sell EUR/MWh", [40] * 48),
        "cannot be added",
        {"column": "2"},
        0.04,
        "price",
        (("column", "2+3"),),
    ),
    Case(workbook(A=sheet(slice(24)), B=sheet(slice(24, 48))), "several sheets", {"sheet": "all"}, 150),
    Case(workbook(A=sheet(slice(24))), "no sheet is called", {"sheet": "A"}, 75, given=(("sheet", "Z"),)),
]
NET = (("metered", "net"),)
EXPORTS = [
    Case(two("Import kWh,Export kWh", 1 - NOON, 3 * NOON), "also holds exports", {"metered": "net"}, 46 - 6),
    Case(one("kWh", 1 - 4 * NOON), "the load is negative", {"metered": "net"}, 46 - 6),
    Case(
        table("time,kWh", EDGES, counter(1 - 4 * (INDEX.hour % 12 == 6))),
        "turns back",
        {"metered": "net"},
        44 - 12,
    ),
    Case(
        two("Use kWh,Sold kWh", 1 - NOON, 3 * NOON),
        "never exports",
        {"export_column": "Sold"},
        40,
        given=(*NET, ("column", "Use")),
    ),
    Case(
        two("Import kWh,PV kWh", 1 - NOON, 3 * NOON),
        "where its exports are",
        {"export_column": "PV"},
        40,
        given=NET,
    ),
    Case(
        two("Import kWh,PV kWh", 1 - NOON, 3 * NOON),
        "If it has none",
        {"column": "Import kWh"},
        46,
        given=NET,
    ),
    Case(two("Load kWh,Export kWh", KWH, NOON), "never 0 while", {"metered": "gross"}, 150, given=NET),
    Case(
        two("Meter kWh,Export kWh", 1 - 4 * NOON, 3 * NOON),
        "if one column holds both",
        {"export_column": None},
        40,
        given=(*NET, ("export_column", "Export")),
    ),
]
UNITS = [
    Case(one("value", WH), "taken as kW", {"unit": "Wh"}, 150),
    Case(one("value", DAY, QUARTERS), "differ 4-fold", {"unit": "kWh"}, 600),
    Case(one("kWh x 1000"), "scale", {"unit": "MWh"}, 150_000),
    Case(one("value"), "unit is 'joule'", {"unit": "kW"}, 150, given=(("unit", "joule"),)),
    Case(table("time,value", EDGES, counter(WH)), "total was taken as kWh", {"unit": "Wh"}, 150),
    Case(
        table("time,kW", EDGES, counter(KWH)), "is energy", {"unit": "kWh"}, 150, given=(("counter", True),)
    ),
    Case(table("month,kW", MONTHS[:12], [100, 200] * 6), "read as totals", {"unit": "kWh"}, 1800),
    Case(one("price", [45]), "what its prices are for", {"unit": "per MWh"}, 0.045, "price"),
    Case(one("price", [0.5]), "taken as per kWh", {"unit": "ct/kWh"}, 0.005, "price"),
    Case(one("EUR/kWh", [31]), "in cents", {"unit": "ct/kWh"}, 0.31, "price"),
    Case(one("pv", 4000 * NOON), "too high for kW", {"unit": "W", "rated_kw": 5}, 1.6, "pv"),
    Case(one("pv kW", 4 * NOON), "how large the array is", {"rated_kw": 5}, 1.6, "pv"),
    Case(one("pv kW", NOON), "gives no rating", {"rated_kw": 2}, 1, "pv"),
    Case(one("kW/kWp", NOON), "already in", {"rated_kw": None}, 2, "pv", (("rated_kw", 5),)),
    Case(one("GHI", 0.8 * NOON), "sunshine reaches", {"unit": "kW/m2"}, 1.6, "weather"),
    Case(two("Sensor,Rain", 800 * NOON), "no column of global", {"column": "Sensor"}, 1.6, "weather"),
]
NUMBERS = [
    Case(one("kW", ['"1,250"']), "could be 1250 or 1.250", {"decimal": ","}, 60),
    Case(table("time;kW", HOURS, ["1,250"] * 48, sep=";"), "marks thousands", {"decimal": "."}, 60_000),
    Case(
        table("time;kW;cost", HOURS, ["1.250"] * 48, ["0,5"] * 48, sep=";"),
        "marks decimals",
        {"decimal": "."},
        60,
    ),
    Case(one("kW", ["2"] * 40 + ["n/a"]), "such cells filled", {"max_gap_hours": 1}, 96),
    Case(one("kW", DAY, OUTAGE[~IS_OUT]), "max_gap_hours: 120", {"max_gap_hours": 120}, 21 * 75),
    Case(
        one("kWh", np.append(0, DAY[1:].cumsum()), times(days=20)),
        "climb and fall",
        {"counter": True},
        20 * 74.75,
    ),
    Case(one("kWh", np.arange(48)), "taken as a running total", {"counter": False}, 47 * 48 / 2),
    Case(table("date,kWh", MONTHS, range(100, 1400, 100)), "a running total", {"counter": False}, 9000),
    Case(table("date,kWh", MONTHS[:12], range(1000, 2200, 100)), "thirteen", {"counter": False}, 18_600),
    Case(
        table("time,kWh", [*HOURS[:5], "2023-06-13 05:23", *HOURS[6:8]], [1, 3, 4, 8, 9, 12, 13, 21]),
        "off the regular step",
        {"counter": True},
        20,
    ),
]
TIMES = [
    Case(
        stamped(times("2023-06-02", 1), form="%d/%m/%Y %H:%M"),
        "day or the month",
        {"date_order": "day-first"},
        75,
    ),
    Case(table("kW", [2] * 100), "100 values and no times", {"step_minutes": 30}, 100),
    Case(table("kW", [2] * 48), "taken as one day", {"step_minutes": 60}, 96),
    Case(table("time,kW", CLOCK, KWH), "come round 2 times", {"step_minutes": 60}, 150),
    Case(
        stamped(INDEX, form="%d%b%Y:%H:%M:%S"),
        "form is not known",
        {"step_minutes": 60, "start": "2023-06-13"},
        150,
    ),
    Case(one("kWh", index=TEHRAN), "clocks went back", {"timezone": "Asia/Tehran"}, 150.25),
    Case(
        one("kWh", index=times("2023-03-25")),
        "no clock change",
        {"timezone": "UTC+01:00"},
        150,
        given=(("timezone", "Europe/Paris"),),
    ),
    Case("Time zone: Central\n" + one("kWh"), "not understood", {"timezone": "America/Chicago"}, 150),
    Case(one("kWh"), "mark the start", {"stamps": "end"}, 150),
    Case(one("kWh", index=INDEX + pd.Timedelta("1h")), "mark the end", {"stamps": "start"}, 150),
    Case(
        table("time,DNI,DHI", HOURS, 0 * NOON, 300 * NOON), "where it is from", {"site": LYON}, 0.6, "weather"
    ),
    Case(
        "Latitude: 145\nLongitude: 4\n" + one("GHI", 300 * NOON),
        "could not be read",
        {"site": LYON},
        0.6,
        "weather",
    ),
]


def outcome(case, keys):
    """All that is said, and the total if there is one."""
    try:
        found = inspected(case.content, case.kind, **{k: v for k, v in keys.items() if v is not None})
    except InputError as refusal:
        return [str(refusal)], None
    return found["warnings"] + found["assumptions"], found[FIGURES[case.kind]]


@pytest.mark.parametrize("case", [*COLUMNS, *EXPORTS, *UNITS, *NUMBERS, *TIMES], ids=lambda case: case.says)
def test_a_remedy_leads_to_the_right_total(case):
    [message] = [text for text in outcome(case, dict(case.given))[0] if case.says in text]
    assert all(re.search(rf"\.{key}\b", message) for key in case.remedy)
    messages, total = outcome(case, dict(case.given) | case.remedy)
    assert message not in messages
    assert total == pytest.approx(case.total)


def test_an_outage_written_as_zeros():
    kw = np.resize(DAY, len(OUTAGE))
    assert "empty those cells" in inspected(one("kW", kw * ~IS_OUT, OUTAGE))["warnings"][0]
    assert inspected(one("kW", np.where(IS_OUT, "", kw), OUTAGE), max_gap_hours=120)["total_kwh"] == 21 * 75


@pytest.mark.parametrize(
    "content",
    [table("time,kWh", HOURS.repeat(2), np.tile(KWH, 2)), one("kWh", index=INDEX.insert(13, INDEX[12]))],
    ids=["every time twice", "noon twice"],
)
def test_a_zone_is_not_offered_where_it_cannot_help(content):
    with pytest.raises(InputError, match="Keep one row for each time") as refusal:
        inspected(content)
    assert "timezone" not in str(refusal.value)
