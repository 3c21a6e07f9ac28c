"""One design's money and energy in each project year. Every metric is read from this."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from sizing.finance.costs import LINES, Prices, lines_of
from sizing.finance.periods import Periods
from sizing.metrics import formulas
from sizing.metrics.operation import Operation
from sizing.scenario.arrays import Floats
from sizing.scenario.design import Design


@dataclass(frozen=True)
class Ledger:
    """Arrays run over the years 0 to N and are not discounted."""

    design: Design
    operation: Operation
    periods: Periods
    prices: Prices
    discount_rate: float
    has_bills: bool  # false where energy is only scaled from year to year

    @cached_property
    def lines(self) -> Floats:
        """Each of `LINES`, before VAT."""
        return self.prices.lines(self.design.sizes, self.periods.money_by_year @ self.operation.discharge_kwh)

    def cost_of(self, *assets: str) -> Floats:
        """The cost of some assets, before VAT."""
        cost: Floats = self.lines[lines_of(*assets)].sum(axis=0)
        return cost

    def billed(self, item: str) -> Floats:
        """One item of the grid's `Bills` in each year, escalated."""
        bills, periods = self.operation.bills, self.periods
        by_year = periods.exports_by_year if item in ("exporting", "forgone") else periods.bills_by_year
        return by_year @ getattr(bills, item) if bills else np.zeros_like(periods.discount)

    @property
    def bill(self) -> Floats:
        """The whole bill, less export income."""
        paid = self.billed("importing") + self.billed("charging") + self.billed("demand")
        return paid - self.billed("exporting")

    @cached_property
    def system_cost(self) -> Floats:
        """PV, battery, the fixed cost and energy bought to charge, before VAT."""
        return self.cost_of("pv", "battery", "fixed") + self.billed("charging")

    @cached_property
    def vat(self) -> Floats:
        """VAT on the system's cost."""
        taxed = self.lines.copy()
        taxed[lines_of("generator")] = 0.0
        return self.prices.vat(taxed)

    @cached_property
    def other_lines(self) -> dict[str, Floats]:
        """What the total cost adds to the system's cost with VAT. Income is negative."""
        return {
            "generator_vat": self.prices.vat(self.lines) - self.vat,
            "generator_fuel": self.periods.money_by_year
            @ self.operation.generator_kwh
            * self.prices.per_kwh_generated,
            "grid_import": self.billed("importing"),
            "demand_charge": self.billed("demand"),
            "grid_export": 0.0 - self.billed("exporting"),
        }

    @cached_property
    def total_cost(self) -> Floats:
        """Everything paid, less income."""
        return self.system_cost + self.vat + self.cost_of("generator") + sum(self.other_lines.values())

    @property
    def npc(self) -> float | None:
        """The net present cost."""
        return self.present(self.total_cost) if self.has_bills else None

    def objective(self, name: str) -> float | None:
        """The value of one of the three objectives."""
        return self.npc if name == "npc" else self.levelized(with_vat=name == "lcou")

    @cached_property
    def production_kwh(self) -> Floats:
        """All that the PV could produce."""
        return self.periods.direct_by_year @ self.operation.production_kwh

    @cached_property
    def direct_kwh(self) -> Floats:
        """PV energy used as it is made."""
        return self.periods.direct_by_year @ self.operation.direct_kwh

    @cached_property
    def discharge_kwh(self) -> Floats:
        """Energy out of the battery."""
        return self.periods.discharged_by_year @ self.operation.discharge_kwh

    @property
    def delivered_kwh(self) -> Floats:
        """Direct and discharged energy."""
        return self.direct_kwh + self.discharge_kwh

    def present(self, yearly: Floats) -> float:
        """The discounted sum."""
        return float(self.periods.discount @ yearly)

    def levelized(self, with_vat: bool) -> float | None:
        """LCOU with VAT, LCOE_system without."""
        cost = self.system_cost + self.vat if with_vat else self.system_cost
        return formulas.lcoe_system(cost, self.direct_kwh, self.discharge_kwh, self.discount_rate)

    def lcos(self) -> float | None:
        """The battery's cost for each kWh that it delivers."""
        return formulas.lcos(self.cost_of("battery"), self.discharge_kwh, self.discount_rate)

    def lcos_with_charging(self) -> float | None:
        """LCOS plus the energy bought to charge, and the export income given up for it."""
        if self.operation.bills and not self.has_bills:
            return None
        charging = self.billed("charging") + self.billed("forgone")
        return formulas.lcos(self.cost_of("battery"), self.discharge_kwh, self.discount_rate, charging)

    def lcod(self, all_surplus: bool = False) -> float | None:
        """LCOS plus the share of the PV that charges the battery, or that makes any surplus."""
        run, weight = self.operation, self.periods.direct_weight
        fed_kwh = run.production_kwh - run.direct_kwh if all_surplus else run.charge_kwh
        share = formulas.ratio(float(weight @ fed_kwh), float(weight @ run.production_kwh)) or 0.0
        battery, pv = self.cost_of("battery") + self.billed("charging"), self.cost_of("pv")
        return formulas.lcod(battery, pv, min(max(share, 0.0), 1.0), self.discharge_kwh, self.discount_rate)

    def marginal_to(self, other: "Ledger") -> float | None:
        """The marginal LCOE of moving from this design to another."""
        return formulas.marginal_lcoe(
            self.present(self.system_cost),
            self.present(self.delivered_kwh),
            other.present(other.system_cost),
            other.present(other.delivered_kwh),
        )

    def cash_flows(self, baseline: "Ledger | None") -> pd.DataFrame:
        """A row for each year, from which the headline figures can be recomputed."""
        unknown = 0.0 if self.has_bills else np.nan
        return pd.DataFrame(
            {
                "year": range(len(self.periods.discount)),
                "discount_factor": self.periods.discount,
                **dict(zip(LINES, self.lines + 0.0, strict=True)),
                "grid_charging": self.billed("charging"),
                "cost_before_vat": self.system_cost,
                "vat": self.vat,
                "cost_with_vat": self.system_cost + self.vat,
                **{name: flows + unknown for name, flows in self.other_lines.items()},
                "total_cost": self.total_cost + unknown,
                "bill_before": baseline.bill if baseline else np.nan,
                "production_kwh": self.production_kwh,
                "direct_kwh": self.direct_kwh,
                "discharge_kwh": self.discharge_kwh,
                "delivered_kwh": self.delivered_kwh,
                **({"cost_before": baseline.total_cost} if baseline and any(baseline.design.sizes) else {}),
            }
        )
