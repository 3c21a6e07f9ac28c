"""The periods that are dispatched, and how much each counts in each project year."""

from dataclasses import dataclass

import numpy as np

from sizing.finance.timing import discount_factors, health, operating
from sizing.scenario.arrays import Floats
from sizing.scenario.scenario import Scenario


@dataclass(frozen=True)
class Periods:
    """Each period is one run through the series at a given health.

    A `*_by_year` matrix turns a total for each period into one for each project year.
    """

    pv_health: Floats
    battery_health: Floats
    discount: Floats
    escalation: Floats  # of grid prices, in each project year
    export_escalation: Floats
    money_by_year: Floats
    direct_by_year: Floats
    discharged_by_year: Floats

    def __len__(self) -> int:
        return len(self.pv_health)

    @property
    def money_weight(self) -> Floats:
        """Present value of 1 paid in each year that a period stands for."""
        return self.discount @ self.money_by_year

    @property
    def bills_by_year(self) -> Floats:
        """Turns a bill at the first year's prices into each year's."""
        return self.escalation[:, None] * self.money_by_year

    @property
    def bill_weight(self) -> Floats:
        """Present value of a bill of 1 at the first year's prices."""
        return self.discount @ self.bills_by_year

    @property
    def exports_by_year(self) -> Floats:
        """Turns export income at the first year's prices into each year's."""
        return self.export_escalation[:, None] * self.money_by_year

    @property
    def export_weight(self) -> Floats:
        """Present value of an export income of 1 at the first year's prices."""
        return self.discount @ self.exports_by_year

    @property
    def export_factor(self) -> Floats:
        """How much more the export price has grown than the import price, in each period."""
        return self.export_weight / self.bill_weight

    @property
    def direct_weight(self) -> Floats:
        """The same for 1 kWh of PV energy."""
        return self.discount @ self.direct_by_year

    @property
    def discharged_weight(self) -> Floats:
        """The same for 1 kWh out of the battery."""
        return self.discount @ self.discharged_by_year

    def mean(self, totals: Floats) -> float:
        """The discount-weighted mean of one total for each period."""
        weight = self.money_weight
        return float(weight @ totals / weight.sum())


def periods_of(scenario: Scenario, ageing: str) -> Periods:
    """The periods of one ageing mode."""
    project, pv, battery = scenario.project, scenario.pv, scenario.battery
    discount, active = discount_factors(project.discount_rate, project.years), operating(project)
    pv_health = health(project, pv.lifetime_years, pv.degradation_per_year)
    battery_health = (
        health(project, battery.lifetime_years, battery.degradation_per_year) if battery else active
    )

    grid = scenario.grid
    rates = [grid.price_escalation if grid else 0.0] * 2
    if grid and grid.export_escalation is not None:
        rates[1] = grid.export_escalation
    growth = [(1 + rate) ** (np.cumsum(active) - 1).clip(0) for rate in rates]

    if ageing == "yearly":
        years = np.flatnonzero(active)
        own_year = np.eye(len(active))[:, years]
        return Periods(
            pv_health[years],
            battery_health[years],
            discount,
            growth[0],
            growth[1],
            own_year,
            own_year,
            own_year,
        )

    every_year = active[:, None]
    pv_sum, battery_sum = discount @ pv_health, discount @ battery_health
    if ageing == "average":
        means = np.array([[pv_sum], [battery_sum]]) / (discount @ active)
        return Periods(means[0], means[1], discount, growth[0], growth[1], every_year, every_year, every_year)

    # Stored energy cannot age more slowly than the PV that feeds it; without this cap the LP
    # would send direct energy through the battery to collect the higher weight.
    discharged = battery_health * min(1.0, float(pv_sum / battery_sum))
    return Periods(
        np.ones(1),
        np.ones(1),
        discount,
        growth[0],
        growth[1],
        every_year,
        pv_health[:, None],
        discharged[:, None],
    )
