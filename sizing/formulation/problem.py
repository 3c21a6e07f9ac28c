"""A scenario with its data read and its money worked out: all that a solve needs."""

import math
from dataclasses import dataclass
from functools import cached_property

from sizing.finance.costs import Prices, prices_of
from sizing.finance.periods import Periods, periods_of
from sizing.formulation.limits import Limits, limits_of
from sizing.scenario.scenario import Scenario
from sizing.scenario.sections import Battery, no_limit
from sizing.series.inputs import Inputs, read_inputs
from sizing.series.tariff import Windows


@dataclass(frozen=True)
class Storage:
    """The battery's physics at the series' step length."""

    step_hours: float
    one_way_efficiency: float = 1.0
    kept_per_step: float = 1.0
    depth_of_discharge: float = 1.0
    throughput_per_kwh: float | None = None  # yearly discharge allowed for each nameplate kWh

    @classmethod
    def of(cls, battery: Battery | None, step_hours: float) -> "Storage":
        """Neutral where there is no battery."""
        if battery is None:
            return cls(step_hours)
        kept = (1 - battery.self_discharge_per_day) ** (step_hours / 24)
        throughput = (
            battery.cycle_life and battery.cycle_life * battery.depth_of_discharge / battery.lifetime_years
        )
        return cls(
            step_hours, battery.round_trip_efficiency**0.5, kept, battery.depth_of_discharge, throughput
        )

    def most_discharge_kwh(self, battery_kwh: float) -> float:
        """What the cycle life allows in a year."""
        return math.inf if self.throughput_per_kwh is None else self.throughput_per_kwh * battery_kwh


@dataclass(frozen=True)
class Problem:
    """Plain numbers, with no Pyomo in them."""

    scenario: Scenario
    inputs: Inputs
    periods: Periods
    prices: Prices
    limits: Limits

    @classmethod
    def of(cls, scenario: Scenario, inputs: Inputs | None = None) -> "Problem":
        """Price the scenario's equipment, and read its series unless they are given."""
        periods = periods_of(scenario, scenario.project.ageing)
        return cls(
            scenario, inputs or read_inputs(scenario), periods, prices_of(scenario), limits_of(scenario)
        )

    @property
    def is_ratio(self) -> bool:
        """Whether the objective is a cost for each kWh rather than a total."""
        return self.scenario.objective != "npc"

    @property
    def with_vat(self) -> bool:
        """Whether the objective counts VAT."""
        return self.scenario.objective != "lcoe_system"

    @property
    def stands_alone(self) -> bool:
        """Whether PV and battery must serve the load with no other supply."""
        return not self.is_ratio and self.scenario.grid is None and self.scenario.generator is None

    @property
    def target(self) -> float:
        """The least self-sufficiency in any period. Standing alone, a limit on unmet load sets one."""
        target = self.scenario.target
        if not self.stands_alone or (target.max_unmet is None and target.self_sufficiency is not None):
            return target.self_sufficiency or 0.0
        return max(target.self_sufficiency or 0.0, 1 - (target.max_unmet or 0.0))

    @property
    def max_unmet(self) -> float:
        """The largest share of the load that may go unserved, beyond what `target` says."""
        return 1.0 if self.is_ratio or self.stands_alone else self.scenario.target.max_unmet or 0.0

    @property
    def import_limit_kw(self) -> float:
        """0 off-grid."""
        return no_limit(self.scenario.grid.import_limit_kw) if self.scenario.grid else 0.0

    @property
    def export_limit_kw(self) -> float:
        """0 where nothing is exported."""
        grid = self.scenario.grid
        return no_limit(grid.export_limit_kw) if grid and grid.export_price else 0.0

    @cached_property
    def storage(self) -> Storage:
        """The battery's physics."""
        return Storage.of(self.scenario.battery, self.inputs.step_hours)

    @cached_property
    def windows(self) -> Windows:
        """The windows of the demand charge."""
        assert self.inputs.tariff
        assert self.scenario.grid
        return self.inputs.tariff.windows(self.inputs.load, self.scenario.grid.demand_window_minutes)

    @cached_property
    def typical_sizes(self) -> tuple[float, ...]:
        """The order of magnitude of each size. Solving in these units suits a lantern and a region alike."""
        mean_kw = float(self.inputs.load_kw.mean())
        return mean_kw / float(self.inputs.yield_kw_per_kwp.mean()), 8 * mean_kw, mean_kw, mean_kw

    @cached_property
    def typical_price(self) -> float:
        """The order of magnitude of a kWh's cost."""
        tariff, prices = self.inputs.tariff, self.prices
        equipment = prices.present_by_size(self.periods.discount, True)[:-1] @ self.typical_sizes
        levelized = float(equipment / self.periods.money_weight.sum()) / self.inputs.load_kwh
        grid = 0.0 if tariff is None else float(abs(tariff.import_price).mean())
        return max(levelized, grid, prices.per_kwh_generated) or 1.0
