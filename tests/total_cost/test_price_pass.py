"""The compiled pass for varying prices, against the dispatch LP, on random synthetic series."""

import numpy as np
import pytest
from support import day_scenario

from sizing.model.problem import Problem


@pytest.mark.parametrize("seed", range(40))
def test_its_cost_is_the_lps_and_its_planes_lie_under_every_other_design(seed, monkeypatch):
    random = np.random.default_rng(seed)

    def prices(low, high):
        return {
            "series": random.uniform(low, high, 72).round(random.choice([1, 9])),
            "step_minutes": 60,
            "start": "2024-03-04",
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
    scenario = day_scenario(
        changes, load=random.uniform(0, 2, 72).round(1), sun=random.uniform(-0.7, 1, 72).clip(0).round(1)
    )
    operator = PricedOperator(Problem.of(scenario))
    designs = [operator.levels((*random.choice([0, 0.5, 2, 7, 300], 3), 0.0))[:5] for _ in range(8)]
    designs = [np.append(levels, 0.0) for levels in designs]
    exact = [10 * operator.lp.cut(levels, np.ones(2), 0.0).cost for levels in designs]

    monkeypatch.delattr(type(operator.lp), "cut")  # the pass must not fall back on it
    for levels, cost in zip(designs, exact, strict=True):
        (cut,) = operator.cuts(levels, 0.0)
        assert cut.cost == pytest.approx(cost, rel=1e-7, abs=1e-5)
        for other, other_cost in zip(designs, exact, strict=True):
            assert cut.cost + cut.slopes @ (other - levels) <= other_cost + 1e-7 * abs(other_cost) + 1e-4
