"""The published formulas.

Costs (in any one currency) and energies (kWh) are sequences with one value for each year, starting
with year 0, which is not discounted. A levelized cost is in currency per kWh, or None with no energy.
"Lai" is Lai and McCulloch, Applied Energy, 2017.
"""

import math
from numbers import Real

import numpy as np
from numpy.typing import ArrayLike

from sizing.errors import InputError
from sizing.finance.timing import discount_factors
from sizing.scenario.arrays import Floats


def present_value(yearly: ArrayLike, discount_rate: float) -> float:
    """The sum of value / (1 + r)^t over the years t = 0, 1, ..."""
    return _present_values(discount_rate, yearly)[0]


def lcoe(costs: ArrayLike, energy_kwh: ArrayLike, discount_rate: float) -> float | None:
    """Discounted cost over discounted energy (Lai Eqs 2 and 4)."""
    return ratio(*_present_values(discount_rate, costs, energy_kwh))


def lcoe_annuitized(costs: ArrayLike, energy_kwh: ArrayLike, discount_rate: float) -> float | None:
    """The equivalent yearly cost over the mean energy of years 1 to N (Lai Eq 3)."""
    costs, energy_kwh = _by_year(costs, energy_kwh)
    if len(costs) < 2:
        raise InputError("An annuity needs year 0 and at least one more year.")
    annuity_factor = present_value(np.ones_like(costs), discount_rate) - 1
    return ratio(present_value(costs, discount_rate) / annuity_factor, float(energy_kwh[1:].mean()))


def lcoe_system(
    costs: ArrayLike, direct_kwh: ArrayLike, discharge_kwh: ArrayLike, discount_rate: float
) -> float | None:
    """PV and battery cost over the energy that they deliver to the load (Lai Eqs 26-27)."""
    direct_kwh, discharge_kwh = _by_year(direct_kwh, discharge_kwh)
    return lcoe(costs, direct_kwh + discharge_kwh, discount_rate)


def lcou(
    costs: ArrayLike, production_kwh: ArrayLike, self_consumption: ArrayLike, discount_rate: float
) -> float | None:
    """Cost with VAT over self-consumed energy (the LCOU study's Eq 2). One rate may serve all years."""
    if _finite(self_consumption):
        self_consumption = np.full_like(_by_year(production_kwh)[0], self_consumption)
    production_kwh, self_consumption = _by_year(production_kwh, self_consumption)
    if not ((self_consumption >= 0) & (self_consumption <= 1)).all():
        raise InputError("self_consumption is outside 0 to 1. Give a fraction, such as 0.4 for 40 %.")
    return lcoe(costs, production_kwh * self_consumption, discount_rate)


def lcos(
    battery_costs: ArrayLike,
    discharge_kwh: ArrayLike,
    discount_rate: float,
    charging_costs: ArrayLike | None = None,
) -> float | None:
    """Battery cost over discharged energy (Lai Eq 6); with `charging_costs`, Belderbos's Eq 1."""
    if charging_costs is not None:
        battery_costs = np.add(*_by_year(battery_costs, charging_costs))
    return lcoe(battery_costs, discharge_kwh, discount_rate)


def lcod(
    battery_costs: ArrayLike,
    pv_costs: ArrayLike,
    pv_share: float,
    discharge_kwh: ArrayLike,
    discount_rate: float,
) -> float | None:
    """LCOS plus the PV that feeds the battery, which is `pv_share` of the array (Lai Eqs 15-19)."""
    if not (_finite(pv_share) and 0 <= pv_share <= 1):
        raise InputError(f"pv_share is {pv_share!r}. Give a fraction from 0 to 1.")
    return lcos(battery_costs, discharge_kwh, discount_rate, pv_share * _by_year(pv_costs)[0])


def marginal_lcoe(cost_a: float, energy_a_kwh: float, cost_b: float, energy_b_kwh: float) -> float | None:
    """Change in discounted cost over change in discounted energy between two designs (Lai Eqs 31-34)."""
    if not _finite(cost_a, energy_a_kwh, cost_b, energy_b_kwh):
        raise InputError("Give each design's discounted cost and energy as one finite number each.")
    change_kwh = energy_b_kwh - energy_a_kwh
    # A change at the level of the solver's tolerance would give an enormous, meaningless figure.
    if abs(change_kwh) <= 1e-9 * max(abs(energy_a_kwh), abs(energy_b_kwh)):
        return None
    return (cost_b - cost_a) / change_kwh


def stored_energy_kwh(
    surplus_kwh: ArrayLike, round_trip_efficiency: float, degradation_per_year: float, discount_rate: float
) -> float:
    """Discounted energy out of a store that takes all the surplus (Lai Eq 11, as printed)."""
    (surplus_kwh,) = _by_year(surplus_kwh)
    if not (
        _finite(round_trip_efficiency, degradation_per_year)
        and 0 < round_trip_efficiency <= 1
        and 0 <= degradation_per_year < 1
    ):
        raise InputError(
            "round_trip_efficiency and degradation_per_year are fractions, such as 0.9 and 0.02."
        )
    health = (1 - degradation_per_year) ** np.arange(len(surplus_kwh))
    return round_trip_efficiency * present_value(surplus_kwh * health, discount_rate)


def ratio(numerator: float, denominator: float) -> float | None:
    """A quotient, or None where the denominator is not positive."""
    return numerator / denominator if denominator > 0 else None


def _present_values(discount_rate: float, *sequences: ArrayLike) -> list[float]:
    arrays = _by_year(*sequences)
    if not (_finite(discount_rate) and -1 < discount_rate < 1):
        raise InputError(f"discount_rate is {discount_rate!r}. Give a fraction, such as 0.05 for 5 %.")
    factors = discount_factors(discount_rate, len(arrays[0]) - 1)
    return [float(factors.dot(array)) for array in arrays]


def _finite(*values: object) -> bool:
    return all(isinstance(value, (float, Real)) and math.isfinite(value) for value in values)


def _by_year(*sequences: ArrayLike) -> list[Floats]:
    try:
        arrays = [np.asarray(sequence, dtype=np.float64) for sequence in sequences]
    except (TypeError, ValueError):
        arrays = [np.empty(0)]
    for array in arrays:
        if (
            array.ndim != 1
            or not array.size
            or array.shape != arrays[0].shape
            or not math.isfinite(sum(array.tolist()))
        ):
            raise InputError(
                "Give sequences of equal length, with one finite number for each year from year 0."
            )
    return arrays
