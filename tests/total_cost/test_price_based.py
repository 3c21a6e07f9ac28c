"""Price-based dispatch against the dispatch LP, on random synthetic series."""

import numpy as np
import pytest
from support import day_scenario

from sizing.dispatch.linear import LpDispatcher
from sizing.dispatch.price_based import PriceBased
from sizing.model.problem import Problem


@pytest.mark.parametrize("seed", range(60))
def test_its_cost_is_the_lps_and_its_cuts_hold_for_every_other_design(seed, monkeypatch):
    random = np.random.default_rng(seed)

    def prices(low, high):
        return {
            "series": random.uniform(low, high, 72).round(random.choice([1, 9])),
            "step_minutes": 60,
            "start": "2024-03-30",
        }

    changes = {
        "objective": "npc",
        "grid.import_price": prices(0, 0.5),
        "grid.export_price": prices(-0.1, 0.3),
    }
    changes |= {"grid.charge_battery": bool(seed % 2), "grid.export_limit_kw": [None, 0, 0.7][seed % 3]}
    changes |= {
        "battery.round_trip_efficiency": random.choice([1, 0.8]),
        "battery.om_per_kwh_discharged": random.choice([0, 0.05]),
    }
    changes |= {
        "battery.self_discharge_per_day": random.choice([0, 0.05, 0.999]),
        "battery.depth_of_discharge": 0.8,
    }
    optional = {
        "grid.demand_charge_per_kw_month": random.uniform(0.001, 0.3),
        "grid.import_limit_kw": 1.2,
        "generator": {"capex_per_kw": 100, "cost_per_kwh": random.uniform(0, 0.6), "lifetime_years": 10},
        "target.self_sufficiency": random.uniform(0.1, 0.7),
        "battery.cycle_life": 1500,
    }
    changes |= {key: value for key, value in optional.items() if random.random() < 0.4}
    changes |= {"load.start": "2024-03-30", "pv.start": "2024-03-30"}  # two months
    load, sun = random.uniform(0, 2, 72).round(1), random.uniform(-0.7, 1, 72).clip(0).round(1)
    special = PriceBased(problem := Problem.of(day_scenario(changes, load=load, sun=sun)))
    assert special.supports(problem)
    model, cost = special.model, special.model.objective[0]
    points = [model.point_of(random.choice([0, 0.5, 2, 7, 300], len(problem.space.sizes))) for _ in range(8)]
    exact = [LpDispatcher(problem, model).try_point(point, 300) for point in points]

    monkeypatch.delattr(LpDispatcher, "solve")  # it must not fall back on that
    for point, best in zip(points, exact, strict=True):
        trial = special.try_point(point, 300)
        least = cost @ best.real + best.penalty_cost
        assert cost @ trial.real + trial.penalty_cost == pytest.approx(least, rel=1e-7, abs=1e-4)
        assert max((trial.cuts @ other.real).max() for other in exact) < 1e-4
