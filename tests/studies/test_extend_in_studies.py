"""`extend` in every study. The optimum of `half` is 2 kW, 6 kWh and 1 kW, at 3,300 for 43,800 kWh."""

import importlib
import threading

import pyomo.core as pyo
import pytest

import sizing
from sizing.studies import jobs, near_optimal, surface


def fee(amount):
    def extend(model):
        model.cost += amount * model.pv_kw

    return extend


def test_every_study_pays_the_added_cost(half, folder):
    running = {"extend": fee(100), "workers": 1}
    tables = [
        sizing.sweep(half, {"project.years": [10]}, **running),
        sizing.sweep(
            half, cases=[{"design.pv_kw": 2, "design.battery_kwh": 6, "design.battery_kw": 1}], **running
        ),
        sizing.compare(half, ["tight.yaml"], **running),
        sizing.frontier(half, [0.5], **running),
        sizing.uncertainty(half, {"pv.max_kw": (8, 9)}, samples=2, **running),
    ]
    assert [table["present_cost"].iloc[-1] for table in tables] == pytest.approx([3500] * 5, rel=1e-5)
    middle = surface(half, points=3, extend=fee(100)).iloc[4]
    assert middle["lcoe_system"] == pytest.approx(3500 / 43_800, rel=1e-5)


def test_break_even_keeps_it_while_bisecting(half):
    table = sizing.breakeven(half, "grid.import_price", 0.01, 0.5, extend=fee(100), workers=1)
    assert table["value"].tolist() == pytest.approx([3500 / 43_800], rel=1e-4)


def test_constraints_bound_the_ranges_and_the_surface(half):
    def extend(model):
        model.large = pyo.Constraint(expr=model.pv_kw >= 3)

    assert near_optimal(half, extend=extend).set_index("size")["lowest"]["pv_kw"] == pytest.approx(
        3, rel=1e-5
    )
    table = surface(half, sizing.Design(2, 6, 1), 3, extend=extend)
    assert set(table.loc[table["within_bounds"], "pv_kw"]) == {4}


@pytest.mark.parametrize("where", ["processes", "cluster"])
def test_a_lambda_reaches_the_workers(half, where):
    def costs(**running):
        table = sizing.sweep(half, {"pv.max_kw": [8, 9]}, extend=lambda model: fee(100)(model), **running)
        return table["present_cost"].tolist()

    if where == "processes":
        assert costs(workers=2) == pytest.approx([3500] * 2, rel=1e-5)
        return
    distributed = pytest.importorskip("distributed")
    options = {"host": "127.0.0.1", "protocol": "tcp", "dashboard_address": None, "threads_per_worker": 1}
    with distributed.LocalCluster(n_workers=1, **options) as cluster:
        assert costs(scheduler=cluster.scheduler_address) == pytest.approx([3500] * 2, rel=1e-5)


def test_one_that_cannot_travel_is_refused_or_stays_here(half):
    lock = threading.Lock()

    def extend(model):
        with lock:
            fee(100)(model)

    with pytest.raises(sizing.InputError, match="workers=1"):
        sizing.frontier(half, [0.5, 0.6], extend=extend, workers=2)
    assert sizing.frontier(half, [0.5], extend=extend)["present_cost"][0] == pytest.approx(3500, rel=1e-5)


def test_a_checkpoint_tells_functions_apart(half, folder, monkeypatch):
    def cost(extend):
        return sizing.frontier(half, [0.5], extend=extend, checkpoint="rows.jsonl")["present_cost"][0]

    assert [cost(None), cost(fee(100)), cost(fee(200))] == pytest.approx([3300, 3500, 3700], rel=1e-5)
    monkeypatch.syspath_prepend(folder)
    for amount in (50, 1000):  # the same name in the same module, with another helper
        code = f"def price():\n    return {amount}\ndef extend(model):\n    model.cost += price()\n"
        (folder / "own_rules.py").write_text(code)
        rules = importlib.reload(importlib.import_module("own_rules"))
        assert cost(rules.extend) == pytest.approx(3300 + amount, rel=1e-5)
    monkeypatch.setattr(jobs, "_solved_row", None)  # nothing may be solved now
    assert cost(fee(100)) == pytest.approx(3500, rel=1e-5)
