"""One kW of battery trading on a market's prices."""

import pyomo.core as pyo

from sizing.components.battery import Storage
from sizing.lp.axis import TiledAxis
from sizing.scenario.arrays import Floats


def arbitrage_model(
    prices: Floats, years: float, storage: Storage, duration_hours: float
) -> pyo.ConcreteModel:
    """What a year has `earned`, and its `discharge_hours`: the kWh out for the one kW."""
    model, axis, hours = (
        pyo.ConcreteModel(name="arbitrage"),
        TiledAxis(len(prices)),
        storage.step_hours / years,
    )
    for name in ("charge_kw", "discharge_kw", "stored_kwh"):
        model.add_component(name, pyo.Var(axis.index, within=pyo.NonNegativeReals))
    charge, discharge = model.charge_kw, model.discharge_kw
    for name, rule in storage.equations(
        axis, [charge], discharge, model.stored_kwh, duration_hours, 1.0
    ).items():
        model.add_component(name, pyo.Constraint(axis.index, rule=lambda _, t, rule=rule: rule(t)))
    model.discharge_hours, model.earned = pyo.Var(within=pyo.NonNegativeReals), pyo.Var()
    model.discharge_total = pyo.Constraint(expr=model.discharge_hours == axis.total(discharge, hours))
    model.earned_total = pyo.Constraint(
        expr=model.earned == axis.total(discharge, prices * hours) - axis.total(charge, prices * hours)
    )
    return model
