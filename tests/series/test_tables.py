"""Encodings, separators, numbers, headers, columns and units."""

import json

import numpy as np
import pytest
from series.made_up import DAY, inspected, layouts, said, stamped, table, times, track_of, workbook

from sizing import InputError

HOURS, QUARTERS, VALUES = times(), times(step="15min"), np.tile(DAY, 2)
CLEAN = stamped(HOURS)
HEAD, *ROWS = CLEAN.splitlines()
WATTS = (VALUES * 1000).astype(int)


def lines(*parts):
    return "\n".join(parts) + "\n"


def with_cell(row, cell):
    return stamped(HOURS, np.array([*VALUES[:row], cell, *VALUES[row + 1 :]], dtype=object))


SAME = {
    "byte-order mark": CLEAN.encode("utf-8-sig"),
    "utf-16": CLEAN.replace(",", "\t").encode("utf-16"),
    "utf-16 with no mark": CLEAN.encode("utf-16-be"),
    "latin-1": CLEAN.replace("load", "Énergie consommée").encode("latin-1"),
    "cyrillic": CLEAN.replace("load", "Потребление электроэнергии").encode("cp1251"),
    "windows lines": CLEAN.replace("\n", "\r\n"),
    "old mac lines": CLEAN.replace("\n", "\r"),
    "decimal commas": CLEAN.replace(",", ";").replace(".", ","),
    "bars": CLEAN.replace(",", " | "),
    "spaces": lines("time kW", *(row.replace(",", "   ") for row in ROWS)),
    "sep line": "sep=;\n" + CLEAN.replace(",", ";"),
    "thousands commas": table("time,W", HOURS, [f'"{watts:,}.0"' for watts in WATTS]),
    "thousands points": table(
        "time;W", HOURS, [f"{watts:,}".replace(",", ".") + ",0" for watts in WATTS], sep=";"
    ),
    "thousands spaces": table(
        "time;W", HOURS, [f"{watts:,}".replace(",", "\u202f") for watts in WATTS], sep=";"
    ),
    "units in cells": table("time,load", HOURS, [f"{watts} Wh" for watts in WATTS]),
    "full-width digits": with_cell(0, "\uff10\uff0e\uff12\uff15"),
    "upper case": CLEAN.upper(),
    "titles": lines("Meter report", "Account,12345678", "2023-07-01,", "", HEAD, *ROWS),
    "units row": lines("time,load", ",[W]", *table("", HOURS, WATTS).splitlines()),
    "empty units row": lines(HEAD, "-,-", *ROWS),
    "unit in a title": "Unit: Wh\n" + table("time,value", HOURS, WATTS),
    "totals": lines(HEAD, "Total,150", *ROWS[:24], "Subtotal,75", *ROWS[24:], "Total,150"),
    "empty rows and comments": lines(HEAD, *ROWS[:9], "", ",", "# checked", *ROWS[9:], "", "End of report"),
    "files joined": lines(HEAD, *ROWS[:24], HEAD, *ROWS[24:]),
    "newest first": lines(HEAD, *ROWS[::-1]),
    "in any order": lines(HEAD, *ROWS[1::2], *ROWS[::2]),
    "trailing separators": CLEAN.replace("\n", ",,\n"),
    "a note over two lines": table("time,kW,note", HOURS, VALUES, ['"a\nb"', *[""] * 47]),
    "other columns": table(
        "meter,time,Export (kWh),Import (kWh),cost", [12345678] * 48, HOURS, WATTS, VALUES, WATTS
    ),
    "workbook": workbook(Notes=[("Read me",)], Data=[(), ("time", "kW"), *zip(HOURS, VALUES, strict=True)]),
    "json records": json.dumps(
        [{"time": str(at), "kwh": kwh} for at, kwh in zip(HOURS, VALUES, strict=True)]
    ),
    "json columns": json.dumps(
        {"data": {"time": list(map(str, HOURS)), "cost": [1] * 48, "kwh": list(VALUES)}}
    ),
    "json pairs": json.dumps([[str(at), kwh] for at, kwh in zip(HOURS, VALUES, strict=True)]),
}


@pytest.mark.parametrize("name", SAME)
def test_another_saving_reads_the_same(name):
    series = track_of(SAME[name])
    assert series.values == pytest.approx(VALUES)
    assert series.extent == "2023-06-13 00:00 to 2023-06-15 00:00"


@pytest.mark.parametrize(
    ("header", "total_kwh"),
    [
        ("kW", 150),
        ("Power [W]", 0.15),
        ("demand_MW", 150_000),
        ("kWh", 600),
        ("energy_Wh", 0.6),
        ("Use (K Wh)", 600),
        ("kilowatt-hours", 600),
        ("kWh/h", 150),
    ],
)
def test_power_and_energy_differ_fourfold_at_fifteen_minutes(header, total_kwh):
    assert inspected(stamped(QUARTERS, header=f"time,{header}"))["total_kwh"] == pytest.approx(total_kwh)


@pytest.mark.parametrize("header", ["time,Energy,Unit,Demand,Unit", "time,Energy,Unit,Demand (kW),Note"])
def test_a_column_of_units_belongs_to_its_neighbour(header):
    text = table(
        header, QUARTERS, [0.5] * 192, ["kWh"] * 192, [2] * 192, ["kW" if header[-1] == "t" else "ok"] * 192
    )
    assert [inspected(text, column=name)["total_kwh"] for name in ("Energy", "Demand")] == [96, 96]


@pytest.mark.parametrize(
    ("header", "per_kwh"),
    [("EUR/MWh", 0.04), ("Price (p/kWh)", 0.4), ("Eurocent/kWh", 0.4), ("c€/kWh", 0.4), ("JPY per kWh", 40)],
)
def test_price_units(header, per_kwh):
    found = inspected(stamped(HOURS, [40], f"time,{header}"), "price")
    assert (found["mean_per_kwh"], found["warnings"]) == (pytest.approx(per_kwh), [])


@pytest.mark.parametrize("cell", ["-5.5", "\u22125.5", "(5.5)", "5.5-"])
def test_negative_prices(cell):
    assert inspected(stamped(HOURS, [cell, "10"], "time,EUR/MWh"), "price")["min_per_kwh"] == -0.0055


@pytest.mark.parametrize(
    ("cells", "beside", "first", "is_guess"),
    [
        (["1.250", "12345"], "1", 1.25, False),
        (["1.250"], "0.5", 1.25, False),
        (["1.250"], "0,5", 1250, True),
        ([f"1.{250 + n}" for n in range(40)] + ["950"], "1", 1250, True),
        (["1,250"], "1", 1.25, True),
    ],
    ids=["long whole numbers", "points beside", "commas beside", "bare hundreds", "semicolons"],
)
def test_three_digits_after_a_mark(cells, beside, first, is_guess):
    text = table("time;load (kW);cost", HOURS, np.resize(cells, 48), [beside] * 48, sep=";")
    assert (track_of(text).values[0], "load.decimal" in said(inspected(text))) == (first, is_guess)


def test_one_column_of_decimal_commas_is_not_two_columns():
    assert list(track_of(table("", DAY).replace(".", ",")).values) == list(DAY)


def test_a_workbook_may_keep_dates_and_times_apart():
    rows = zip(HOURS.date, HOURS.time, VALUES, strict=True)
    assert list(track_of(workbook(A=[("date", "time", "kW"), *rows])).values) == list(VALUES)


def test_prices_and_output_with_no_unit():
    assert "taken as per kWh" in said(inspected(stamped(HOURS, [0.3], "time,price"), "price"))
    with pytest.raises(InputError, match="per MWh"):
        inspected(stamped(HOURS, [45], "time,price"), "price")
    with pytest.raises(InputError, match=r"pv\.unit.*pv\.rated_kw"):
        inspected(stamped(HOURS, WATTS, "time,pv"), "pv")


def test_keys_settle_and_overrule():
    two = table("time,Use by day (kWh),Use by night (kWh)", HOURS, VALUES, 2 * VALUES)
    assert inspected(two, column="use by night")["total_kwh"] == 300
    assert inspected(two, column="2")["total_kwh"] == 150
    assert inspected(two, column="Use by day + Use by night")["total_kwh"] == 450
    assert "because load.unit says so" in said(inspected(CLEAN, unit="W"))
    assert inspected(stamped(HOURS, ['"1,250"']), decimal=",")["total_kwh"] == 60
    assert inspected(stamped(HOURS, ['"1,250"']), decimal=".")["total_kwh"] == 60_000
    sheets = workbook(A=zip(HOURS, VALUES, strict=True), B=zip(HOURS, 2 * VALUES, strict=True))
    assert inspected(sheets, sheet="b")["total_kwh"] == 300


REFUSED = {
    "no unit": (stamped(QUARTERS, header="time,value"), r"4-fold\. Set load\.unit"),
    "a price is no unit": ("Unit price: 0.3 EUR/kWh\n" + stamped(QUARTERS, header="time,value"), "load.unit"),
    "mixed units": (table("time,value,unit", HOURS, VALUES, ["kWh", "Wh"] * 24), "different units"),
    "two columns": (
        table("time,House,Barn", HOURS, VALUES, VALUES),
        "load.column to one of: 'House', 'Barn'",
    ),
    "only export": (stamped(HOURS, header="time,Export (kWh)"), "load.column"),
    "only money": (stamped(HOURS, header="time,Cost ($)"), "load.column"),
    "thousands or decimals": (stamped(HOURS, ['"1,250"']), "load.decimal"),
    "unquoted comma": (with_cell(3, "5,5"), "line 5: the row has more cells"),
    "text": (with_cell(3, "lots"), "line 5: 'lots'"),
    "nan": (with_cell(47, "NaN"), "line 49: 'NaN'.*max_gap_hours"),
    "nan ends bare values": (lines("kW", *map(str, DAY), "NaN"), "line 26: 'NaN'"),
    "infinity": (with_cell(0, "inf"), "line 2: 'inf'"),
    "negative": (with_cell(3, "-1"), "line 5: the load is negative"),
    "bad first stamp": (lines(HEAD, "yesterday,0.25", *ROWS[1:]), "line 2: 'yesterday'"),
    "open quote": (with_cell(3, '"5.5'), "line 5: a quote"),
    "empty": ("\n", "empty"),
    "header alone": (HEAD, "no table of numbers"),
    "picture": (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR", "not a text file"),
    "two sheets": (workbook(A=[(1,)] * 24, B=[(1,)] * 24), "load.sheet to one of: A, B"),
    "cut workbook": (workbook(A=[(1,)] * 24)[:900], "not a workbook"),
    "cut json": ('[{"time": 1,', "not valid JSON"),
}


@pytest.mark.parametrize("name", REFUSED)
def test_a_fault_is_named(name):
    content, message = REFUSED[name]
    with pytest.raises(InputError, match=message):
        inspected(content)


def test_a_misspelt_column_gets_a_suggestion():
    with pytest.raises(InputError, match=r"Did you mean load \(kW\)"):
        inspected(CLEAN, column="lod (kW)")


@pytest.mark.parametrize(
    ("content", "kind", "warning"),
    [
        (stamped(HOURS, header="time,load"), "load", "taken as kW"),
        (lines(HEAD, *ROWS, "sometime,4.5"), "load", "taken as a footer"),
        (
            stamped(times(days=9), [*np.tile(DAY, 8), 65535, *DAY[1:]]),
            "load",
            "65,535 kW at 2023-06-21 00:00",
        ),
        (stamped(times(days=9), [*DAY, *[0] * 120, *np.tile(DAY, 3)]), "load", "exactly 0 for 5 days"),
        (stamped(HOURS, [31], "time,EUR/kWh"), "price", "in cents"),
    ],
    ids=["no unit", "footer", "spike", "outage", "cents"],
)
def test_a_doubt_is_a_warning(content, kind, warning):
    assert warning in said(inspected(content, kind))


def test_inspect_prints_strict_json(cli, tmp_path):
    (tmp_path / "meter.csv").write_text(layouts()["offsets.csv"][1])
    found = cli("inspect", "meter.csv", "--as", "load", "--set", "unit=kWh", "--json").json
    assert {key: found[key] for key in ("format", "steps", "step_minutes", "start", "end", "timezone")} == {
        "format": "csv",
        "steps": 49,
        "step_minutes": 60,
        "start": "2023-10-28T00:00:00+02:00",
        "end": "2023-10-30T00:00:00+01:00",
        "timezone": "Europe/Paris",
    }
    assert found["total_kwh"] == 150.25
    refused = cli("inspect", "meter.csv", "--set", "colum=2")
    assert (refused.code, "column" in refused.err) == (2, True)
