"""No flag, key or line of a table is dropped without a word."""

from pathlib import Path

import pytest

LCOS = "lcos --battery a.yaml --charging-price 0.1"
BREAKEVEN = "breakeven site.json --key grid.import_price --low 0.1 --high 0.2"


@pytest.mark.parametrize(
    ("command", "warning"),
    [
        ("evaluate site.json --pv-kw 1 --pv-kw 2", "--pv-kw is given 2 times, but takes one value"),
        ("arbitrage prices.csv --battery a.yaml --battery b.yaml", "Only the last is used: b.yaml"),
        ("inspect load.csv --as pv --as load", "--as is given 2 times"),
        ("frontier site.json --targets 50% --targets 60%", "--targets is given 2 times"),
        ("run site.json --set project.years=5 --set project.years=10", "project.years=5 has no effect"),
        ("run site.json --set battery.max_kwh=90 --set battery=null --set target=null", "max_kwh=90 has no"),
        ("evaluate site.json --pv-kw 1 --set solver.method=full", "solver.method has no effect"),
        ("run site.json --set grid.export_limit_kw=2", "has no effect without grid.export_price"),
        ("sweep site.json --vary neighbours.steps=[[0.1]]", "neighbours.steps has no effect"),
        (f"{LCOS} --set battery.max_hours=2 --set duration_hours=4", "max_hours rule that out"),
        ("inspect load.csv --set annual_kwh=5", "annual_kwh has no effect"),
        (f"{LCOS} --set project.vat_rate=0.2", "project.vat_rate has no effect"),
        (f"{LCOS} --set battery.depth_of_discharge=0.5", "depth_of_discharge has no effect"),
        ("sweep site.json --vary project.years=10 --set project.years=5", "project.years has no effect"),
        ("frontier site.json --targets 50% --set target.self_sufficiency=0.9", "sufficiency has no effect"),
        (f"{BREAKEVEN} --set grid.import_price=0.4", "grid.import_price has no effect"),
        ("compare site.json --battery a.yaml --battery b.yaml --set battery.model=b.yaml", "model has no"),
        ("arbitrage prices.csv --battery a.yaml --discharge-hours 100,8000", "no row for 8000 hours"),
    ],
)
def test_what_has_no_effect_is_named(cli, site, command, warning):
    outcome = cli(*command.split())
    assert outcome.code == 0, outcome.err
    assert warning in outcome.err


@pytest.mark.parametrize(
    "command",
    [
        "run site.json --json --json --set project.years=10 --set project.years=10",
        "run site.json --set grid.export_limit_kw=2 --set grid.export_price=0",
        "sweep site.json --vary project.years=10 --set pv.capex_per_kw=500",
        "uncertainty site.json --range pv.capex_per_kw=+-10% --set pv.capex_per_kw=500 --samples 4",
    ],
)
def test_what_has_an_effect_gets_no_warning(cli, site, command):
    outcome = cli(*command.split())
    assert outcome.code == 0, outcome.err
    assert "no effect" not in outcome.err
    assert "takes one value" not in outcome.err


def test_arbitrage_states_the_cost_of_discharging(cli, site):
    # One hour a day, at 0.01 for each kWh.
    keys = ("--set", "battery.om_per_kwh_discharged=0.01")
    answer = " ".join(cli("arbitrage", "prices.csv", "--battery", "a.yaml", *keys).out.split())
    assert "plus 3.6500 of O&M" in answer


def test_lcos_prices_every_battery(cli, site):
    # 2 kWh at 100 or 300 cost 20 or 60 a year, for 500 kWh. Each is charged with 2 kWh at 0.10.
    keys = "--set duration_hours=2 --set project.years=10 --set project.discount_rate=0"
    command = f"{LCOS} --battery b.yaml --discharge-hours 500 {keys} --json --out out --xlsx"
    rows = cli(*command.split()).json["lcos"]
    assert [row["battery"] for row in rows] == ["a.yaml", "b.yaml"]
    assert [row["lcos_with_charging"] for row in rows] == pytest.approx([0.24, 0.32])


@pytest.mark.parametrize(
    ("table", "note"),
    [
        ("Offers\nname,pv.capex_per_kw\nx,500\n", "the keys are on line 2. Not read: line 1."),
        ("name,pv.capex_per_kw\nx,500\n#2,700\n", "a comment, not a case: line 3."),
        ("name,pv.capex_per_kw,pv.max_kw\nx,500,\n", "no case has a value under pv.max_kw"),
    ],
)
def test_what_a_table_of_cases_leaves_unread_is_named(cli, site, table, note):
    Path("cases.csv").write_text(table)
    outcome = cli("sweep", "site.json", "--cases", "cases.csv", "--json")
    assert [row["present_cost"] for row in outcome.json] == pytest.approx([2 * 500 + 1300])
    assert note in outcome.err


@pytest.mark.parametrize(
    ("last", "prices", "note"),
    [
        ("Total:,500", [500, 500], "Warning: cases.csv: line 3, 'Total:', is solved as a case"),
        ("Source: offers", [500, 1000], "only a name is the scenario as it stands: line 3."),
        ("```", [500], ""),
    ],
)
def test_a_last_row_that_may_be_no_case(cli, site, last, prices, note):
    Path("cases.csv").write_text(f"name,pv.capex_per_kw\nx,500\n{last}\n")
    outcome = cli("sweep", "site.json", "--cases", "cases.csv", "--json")
    assert [row["present_cost"] for row in outcome.json] == pytest.approx([2 * p + 1300 for p in prices])
    assert note in outcome.err


def test_a_column_for_a_whole_section_does_not_replace_one_for_its_key(cli, site):
    Path("cases.csv").write_text("grid.export_price,grid\n0.05,{import_price: 0.1}\n")
    keys = ("--vary", "design.pv_kw=2", "--json")
    (row,) = cli("sweep", "site.json", "--cases", "cases.csv", *keys).json
    assert row["bill_after"] == pytest.approx(365 * (18 * 0.1 - 6 * 0.05))
