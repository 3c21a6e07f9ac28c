"""Share one budget among several sites, in a Pyomo model of your own. All the data here is SYNTHETIC.

python examples/shared_budget.py --budget 9000
"""

import argparse

import numpy as np
import pyomo.environ as pyo

import sizing

# Each site's flat load in kW, and what it pays for a kWh from its grid.
SITES = {"clinic": (1, 0.40), "school": (2, 0.20), "mill": (3, 0.10)}
SUN = np.array([0.0] * 9 + [1.0] * 6 + [0.0] * 9)  # one day stands for the year, to keep the model small


def scenario_of(load_kw: float, price: float) -> sizing.Scenario:
    day = {"step_minutes": 60, "start": "2025-03-03"}
    return sizing.Scenario(
        objective="npc",
        project={"years": 10, "discount_rate": 0},
        load={"series": np.full(24, load_kw), **day},
        pv={"series": SUN, **day, "capex_per_kw": 1000, "lifetime_years": 10},
        battery={"capex_per_kwh": 200, "capex_per_kw": 100, "round_trip_efficiency": 1, "lifetime_years": 10},
        grid={"import_price": price},
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--budget", type=float, default=9000, help="what all the sites may spend up front")
    budget = parser.parse_args().budget
    if not 0 <= budget < np.inf:
        parser.error("--budget must be a number, 0 or more")

    model = pyo.ConcreteModel()
    sites = {name: sizing.site_block(scenario_of(*site)) for name, site in SITES.items()}
    for name, block in sites.items():
        model.add_component(name, block)
    model.budget = pyo.Constraint(expr=sum(block.upfront_cost for block in sites.values()) <= budget)
    model.total_cost = pyo.Objective(expr=sum(block.cost for block in sites.values()))
    pyo.assert_optimal_termination(pyo.SolverFactory("highs").solve(model))

    print(f"The best use of {budget:,.0f}, on synthetic data")
    print(f"{'site':8}{'PV kW':>8}{'battery kWh':>13}{'up front':>10}{'total cost':>12}")
    for name, block in sites.items():
        parts = (block.pv_kw, block.battery_kwh, block.upfront_cost, block.cost)
        kw, kwh, upfront, cost = (round(pyo.value(part), 6) + 0.0 for part in parts)
        print(f"{name:8}{kw:8.2f}{kwh:13.2f}{upfront:10,.0f}{cost:12,.0f}")
    print(f"Net present cost of all sites: {pyo.value(model.total_cost):,.0f}")


if __name__ == "__main__":
    main()
