import math

import numpy as np
import pytest
from support import day_scenario

import sizing

BOTH = ["tight.yaml", "leaky.yaml"]


def test_frontier_by_hand():
    table = sizing.frontier(day_scenario({"pv.max_kw": 3.5}), [1, "25%", 0.5, 0.5001, 0.75])
    assert table["target"].tolist() == [0.25, 0.5, 0.5001, 0.75, 1]
    assert table["present_cost"][:4].tolist() == pytest.approx([1000, 3300, 3300.92, 5600])
    # Each further unit of self-sufficiency costs 4,000 + 4,800 + 400, however small the step.
    assert table["marginal_lcoe"][1:4].tolist() == pytest.approx([9200 / 87600] * 3, rel=1e-4)
    assert table["marginal_lcoe"][[0, 4]].isna().all()
    assert table["status"][4] == "infeasible"


def test_a_target_that_does_not_bind_has_no_marginal_cost():
    table = sizing.frontier(day_scenario({"objective": "npc", "grid.import_price": 0.08}), [0.1, 0.2, 0.5])
    assert table["self_sufficiency"].tolist() == pytest.approx([0.25, 0.25, 0.5])
    assert table["marginal_lcoe"].tolist() == pytest.approx([math.nan, math.nan, 9200 / 87600], nan_ok=True)


def test_surface_by_hand(half):
    table = sizing.studies.surface(half, points=5)
    pv_kw, kwh = table["pv_kw"], table["battery_kwh"]
    assert sorted(set(pv_kw.round(6))) == [0, 1, 2, 3, 4]
    daily_kwh = 6 * np.minimum(pv_kw, 1) + np.minimum(6 * (pv_kw - 1).clip(0), kwh)
    cost = 1000 * pv_kw + (200 + 100 / 6) * kwh
    expected = (cost / (3650 * daily_kwh)).where(pv_kw > 0)
    assert table["lcoe_system"].tolist() == pytest.approx(expected.tolist(), nan_ok=True)
    assert table["meets_targets"].tolist() == (daily_kwh > 12 - 1e-6).tolist()


def test_near_optimal_by_hand(half):
    table = sizing.studies.near_optimal(half, "5%").set_index("size")
    assert table["lowest"].tolist() == pytest.approx([2, 6, 1])
    # 5 % is 165 to spend on one size. Or all three grow, until 9,200 s - 1,300 = 1.05 x 6,600 s.
    share = 1300 / (9200 - 6930)
    assert table["highest"].tolist() == pytest.approx([4 * share, 24 * share - 6, 1 + 165 / 100])


def test_the_surface_command_gives_both_tables(cli, folder):
    data = cli("surface", "scenario.json", "--points", 3, "--json", "--out", "out").json
    assert (len(data["surface"]), len(data["near_optimal"])) == (9, 3)
    assert (folder / "out" / "near_optimal.csv").is_file()


@pytest.mark.parametrize("high", [500, 1e7])
def test_two_batteries_tie(half, folder, high):
    (row,) = sizing.breakeven(half, "battery.capex_per_kwh", 0, high, BOTH).to_dict("records")
    leaky_cost = 3200 + 600 / 0.5**0.5
    assert (row["value"], row["level"]) == pytest.approx(((leaky_cost - 2100) / 6, leaky_cost / 43800))
    assert [row["below"], row["above"]] == BOTH


def test_another_key_moves_both_batteries(half, folder):
    # 2 p + 1,300 = 3 p + 200 + 848.53
    table = sizing.breakeven(half, "pv.capex_per_kw", 100, 1000, BOTH)
    assert table["value"].tolist() == pytest.approx([1100 - 600 / 0.5**0.5])


@pytest.mark.parametrize(
    ("low", "high"), [(0.01, 0.3), (0, 6600 / 43800)], ids=["between", "on a scanned value"]
)
def test_grid_parity(half, low, high):
    (row,) = sizing.breakeven(half, "grid.import_price", low, high).to_dict("records")
    assert row["value"] == pytest.approx(3300 / 43800)
    assert (row["below"], row["above"]) == ("the grid", "own supply")


@pytest.mark.parametrize("objective", ["lcoe_system", "npc"])
@pytest.mark.parametrize(
    ("key", "low", "high", "value"),
    [
        ("grid.import_price", 0.01, 0.3, (3000 - 43800 * 0.02) / 21900),
        ("grid.export_price", 0, 0.04, (3000 - 21900 * 0.1) / 43800),
        ("pv.capex_per_kw", 500, 2000, (21900 * 0.1 + 43800 * 0.02) / 3),
    ],
)
def test_break_even_counts_export_and_is_where_the_npv_is_zero(objective, key, low, high, value):
    # In ten years, 3 kW for 3,000 save 21,900 kWh and export 43,800.
    keys = {"objective": objective, "battery": None, "pv.min_kw": 3, "pv.max_kw": 3}
    scenario = day_scenario(keys | {"grid": {"import_price": 0.1, "export_price": 0.02}})
    assert sizing.breakeven(scenario, key, low, high)["value"].tolist() == pytest.approx([value])
    assert sizing.optimize(scenario.replace({key: value})).metrics.npv == pytest.approx(0, abs=1e-6)


def test_break_even_says_when_it_gives_an_off_grid_site_a_grid(cli, folder):
    outcome = cli("breakeven", "scenario.json", "--key", "grid.import_price", "--low", 0.01, "--high", 0.2)
    assert "Warning: The scenario is off-grid, but grid.import_price adds a grid" in outcome.err


def test_parity_under_least_total_cost_is_where_building_begins():
    (row,) = sizing.breakeven(day_scenario({"objective": "npc"}), "grid.import_price", 0.01, 0.09).to_dict(
        "records"
    )
    assert (row["value"], row["level"]) == pytest.approx((1000 / 21900, 1000 / 21900), rel=1e-4)
    assert row["below"] == "the grid"


@pytest.mark.parametrize(
    ("price", "years"), [(0.12, 7), (3300 / 4380 / 5, 5)], ids=["past a tie", "at a tie"]
)
def test_a_key_of_whole_numbers(half, price, years):
    # With no salvage, the LCOU over n years is 3,300 / (4,380 n).
    scenario = half.replace({"project.salvage": False, "grid.import_price": price})
    assert sizing.breakeven(scenario, "project.years", 1, 10)["value"].tolist() == [years]


def test_none_in_this_range(cli, folder):
    arguments = ("breakeven", "scenario.json", "--key", "grid.import_price", "--low", 0.1, "--high", 0.2)
    (row,) = cli(*arguments, "--json").json
    assert (row["status"], row["value"], row["below"]) == ("none in this range", None, "own supply")
    assert "none in this range" in cli(*arguments).out


def test_values_with_no_design_are_named(half):
    scenario = half.replace({"grid.import_price": 0.2})
    assert "pv.max_kw = 1, 1.5 there" in sizing.breakeven(scenario, "pv.max_kw", 1, 5).attrs["warnings"][-1]
    with pytest.raises(sizing.NoDesignError, match="reachable"):
        sizing.breakeven(scenario, "pv.max_kw", 0.5, 1)


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (("pv.capex_per_kw", 1, 2), "needs a price"),
        (("grid.import_price", 2, 1), "lower end"),
        (("pv.capex_per_kw", 1, 2, ["vrb"]), "two batteries"),
        (("battery.capex_per_kwh", 1, 2, ["none", "vrb"]), "Name vrb first"),
        (("project.discount_rate", 1, 10, ["li-ion", "vrb"]), "fraction"),
    ],
)
def test_a_breakeven_that_cannot_be_asked(half, arguments, words):
    with pytest.raises(sizing.InputError, match=words):
        sizing.breakeven(half, *arguments)
