"""A meter that exports: import - export under `metered: net`, and a warning without it."""

import numpy as np
import pytest
from series.made_up import inspected, nem12, said, table, times
from series.meter_files import espi

from sizing import InputError
from sizing.scenario.sources import Load
from sizing.series.files.reading import read_series
from sizing.series.files.request import Request
from sizing.series.notes import Notes

HOURS = times().strftime("%Y-%m-%d %H:%M")
# Each day buys 1 kWh in 20 hours, and sells 2 kWh in each of the 4 from 10:00.
SELLS = np.tile((np.arange(24) >= 10) & (np.arange(24) < 14), 2)
BOUGHT, SOLD = np.where(SELLS, 0, 1), np.where(SELLS, 2, 0)
NET = [1] * 10 + [-2] * 4 + [1] * 10
KEYS = ("load.metered: net", "load.export_column", "pv.existing_kw")


def net_kw(content, **keys):
    load = Load.model_construct(metered="net", **keys)
    return read_series(content.encode(), Request("load", "data.csv", "load", load, Notes())).series.values


def wide(first, second, *more, bought=BOUGHT, sold=SOLD):
    return table(f"time,{first},{second}", HOURS, bought, sold, *more)


def long(first, second):
    values = np.column_stack([BOUGHT, SOLD]).ravel()
    return table("time,register,kWh", HOURS.repeat(2), [first, second] * 48, values)


def blank_zeros(values):
    return [value or "" for value in values]


TWO_WAY = {
    "columns": wide("Import (kWh)", "Export (kWh)"),
    "other units": wide("Bezug (kWh)", "Einspeisung (W)", sold=SOLD * 1000),
    "negative exports": wide("From grid (kWh)", "To grid (kWh)", sold=-SOLD),
    "blanks": wide("A+ (kWh)", "A- (kWh)", bought=blank_zeros(BOUGHT), sold=blank_zeros(SOLD)),
    "beside their difference": wide("Import (kWh)", "Export (kWh),Net (kWh)", BOUGHT - SOLD),
    "beside the consumption": wide("Grid supply (kW)", "Feed-in (kW),Total consumption (kW)", [1] * 48),
    "rows": long("Delivered", "Received"),
    "rows by code": long("1-0:1.8.0", "1-0:2.8.0"),
    "one row a step": table("time,flow,kWh", HOURS, np.where(SELLS, "Export", "Import"), BOUGHT + SOLD),
    "counters, one at rest": table(
        "time,1.8.0 (kWh),2.8.1 (kWh),2.8.2 (kWh)",
        [*HOURS, "2023-06-15 00:00"],
        5000 + np.append(0, BOUGHT.cumsum()),
        700 + np.append(0, SOLD.cumsum()),
        [300] * 49,
    ),
}
SIGNED = table("time,net (kWh)", HOURS, BOUGHT - SOLD)


@pytest.mark.parametrize("name", TWO_WAY)
def test_exports_are_taken_off(name):
    assert net_kw(TWO_WAY[name]) == pytest.approx(NET * 2)


@pytest.mark.parametrize("name", TWO_WAY)
def test_exports_left_out_get_a_warning_that_names_the_keys(name):
    found = inspected(TWO_WAY[name])
    assert found["total_kwh"] == pytest.approx(48 if "consumption" in name else 40)
    assert all(key in said(found) for key in KEYS)


def test_exports_of_nothing_get_no_warning():
    assert inspected(wide("Import (kWh)", "Export (kWh)", sold=0 * SOLD))["warnings"] == []


def test_a_signed_column():
    assert net_kw(SIGNED).tolist() == NET * 2
    with pytest.raises(InputError, match="line 12") as refusal:
        inspected(SIGNED)
    assert all(key in str(refusal.value) for key in KEYS)


def test_exports_are_not_taken_off_a_signed_column_again():
    content = TWO_WAY["beside their difference"]
    assert net_kw(content, column="Net").tolist() == NET * 2
    with pytest.raises(InputError, match=r"remove load\.export_column"):
        net_kw(content, column="Net", export_column="Export")


def test_a_meter_that_turns_back():
    content = table("time,kWh", [*HOURS, "2023-06-15 00:00"], 5000 + np.cumsum([0, *NET, *NET]))
    assert net_kw(content).tolist() == NET * 2
    assert "load.metered: net" in said(inspected(content))


@pytest.mark.parametrize("content", [wide("In (kWh)", "Out (kWh)"), long("In", "Out")], ids=["wide", "long"])
def test_naming_the_export_leaves_the_import(content):
    assert net_kw(content, export_column="out").tolist() == NET * 2
    with pytest.raises(InputError, match=r"load\.export_column to one of"):
        net_kw(content, column="In", export_column="sold")


def test_generation_is_not_taken_for_export_unasked():
    content = wide("Consumption (kWh)", "Generation (kWh)")
    with pytest.raises(InputError, match=r"load\.export_column to one of: 'Generation \(kWh\)'"):
        net_kw(content)
    assert net_kw(content, export_column="Generation").tolist() == NET * 2
    assert "load.metered: net" in said(inspected(content))


def test_nem12():
    # E1 is 75 kWh a day, and B1 48 x 0.125.
    assert inspected(nem12(), metered="net")["total_kwh"] == 2 * (75 - 6)


def test_a_net_meter_with_no_exports_or_the_wrong_sign_gets_a_warning():
    assert "never exports" in said(inspected(table("time,kW", HOURS, BOUGHT), metered="net"))
    assert "83 % of the steps" in said(inspected(table("time,kW", HOURS, SOLD - BOUGHT), metered="net"))


def test_consumption_that_goes_on_during_export_gets_a_warning():
    content = wide("Consumption (kWh)", "Export (kWh)", bought=[1] * 48)
    assert "load.metered: gross" in said(inspected(content, metered="net"))
    assert inspected(wide("Consumption (kWh)", "Export (kWh)"), metered="net")["warnings"] == []


def test_green_button():
    feed = espi((1, 19, SOLD * 1000), (1, 1, BOUGHT * 1000))
    assert net_kw(feed).tolist() == NET * 2
