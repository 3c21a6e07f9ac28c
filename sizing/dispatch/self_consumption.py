"""Self-consumption dispatch: no other delivers more, so it is the best wherever every kWh is worth the same.

Direct and delivered energy are each concave and piecewise linear in the sizes, so one run gives a cut that
touches each at the trial sizes and lies above it everywhere else.
"""

import math
from collections import deque
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import ClassVar

import numpy as np

from sizing.components.base import Sizes
from sizing.components.battery import Battery
from sizing.components.building import Flows
from sizing.components.grid import Grid
from sizing.components.load import Load
from sizing.components.renewable import Renewable
from sizing.dispatch import self_consumption_kernel as kernel
from sizing.dispatch.base import Dispatcher, Trial
from sizing.dispatch.operation import Operation
from sizing.dispatch.support import Declaration
from sizing.lp.rows import Indices
from sizing.model.problem import Problem
from sizing.scenario.arrays import Floats
from sizing.series.inputs import Inputs

_CLOSE_ENOUGH = 5e-10  # of the delivered energy
_REMEMBERED = 60
_NO_TRACE = np.empty((0, 0))
STORAGE_KEYS = frozenset(
    (
        "round_trip_efficiency",
        "depth_of_discharge",
        "self_discharge_per_day",
        "om_per_kwh_discharged",
        "cycle_life",
    )
)


class CutPool:
    """The last cuts of earlier solves, in aged sizes. They hold for any prices, rates and health."""

    def __init__(self) -> None:
        self._cuts: dict[tuple[Inputs, tuple[float, ...]], deque[Floats]] = {}

    def of(self, problem: Problem) -> deque[Floats]:
        """Those for the same series and physics, each (delivered, direct) x (intercept, subgradient)."""
        key = (problem.inputs, problem.batteries[0].storage.terms)
        return self._cuts.setdefault(key, deque(maxlen=_REMEMBERED))


@dataclass(frozen=True)
class Delivery:
    """The most that some sizes can deliver in each period's year, by the first battery."""

    direct_kwh: Floats
    charge_kwh: Floats
    discharge_kwh: Floats
    subgradients: Floats  # (delivered, direct) x period x aged size


class SelfConsumption(Dispatcher):
    """Load first, charge from surplus, discharge on deficit; held back by cycle life or running cost."""

    DECLARED: ClassVar[Declaration] = {
        Renewable: frozenset(),
        Battery: STORAGE_KEYS,
        Grid: frozenset(
            (
                "import_price",
                "export_price",
                "export_limit_kw",
                "price_escalation",
                "export_escalation",
                "charge_battery",
            )
        ),
        Load: frozenset(("self_sufficiency", "max_unmet")),
    }
    pool: CutPool | None = None

    @classmethod
    def supports(cls, problem: Problem) -> bool:
        """With a grid, all load must save one price, and all surplus earn one that is no higher."""
        if len(problem.batteries) > 1 or not super().supports(problem):
            return False
        if problem.grid is None or problem.is_ratio:
            return True
        keys, buy, sell = problem.grid.section, problem.grid.tariff.import_price, _export_price(problem)
        # With paid export, a limit or self-discharge would make the hour of charging matter.
        timeless = (
            problem.grid.export_limit_kw == math.inf and problem.batteries[0].storage.kept_per_step == 1
        )
        alike = keys.export_escalation in (None, keys.price_escalation) and not (np.ptp(buy) or np.ptp(sell))
        return bool(alike and sell[0] <= buy[0] and (timeless or not sell[0]))

    def most_delivered(self, sizes: Sizes | Floats) -> Delivery:
        """Whatever the cycle life and the costs."""
        totals = self._run(self._aged(sizes), _NO_TRACE) * self.problem.inputs.hours_a_year_per_step
        sources = len(self.problem.renewables)
        subgradients = np.zeros((2, len(totals), sources + 2))
        subgradients[:, :, :-2] = totals[:, :sources, kernel.DIRECT_BY_SOURCE]
        subgradients[0, :, :-2] += totals[:, :sources, kernel.DISCHARGE_BY_SOURCE]
        subgradients[0, :, -2:] = totals[:, 0, kernel.DISCHARGE_BY_KWH :]
        direct, charge, discharge = totals[:, 0, :3].T
        return Delivery(direct, charge, discharge, subgradients)

    def operate(self, sizes: Sizes) -> Operation:
        return super().operate(sizes) if self.problem.grid else self.off_grid(sizes)

    def off_grid(self, sizes: Sizes, may_rest: bool = True) -> Operation:
        """The totals, with no bill. Unless it `may_rest`, the battery works whatever that costs."""
        most, key = self.most_delivered(sizes), self.problem.batteries[0].flow_key
        # Scaling charge, discharge and level alike keeps every constraint.
        share = self._shares(sizes, most, may_rest)
        kwh = {"direct_kw": most.direct_kwh, key("charge_kw"): share * most.charge_kwh}
        kwh[key("discharge_kw")] = discharge_kwh = share * most.discharge_kwh
        kwh["unmet_kw"] = self.problem.inputs.load_kwh - most.direct_kwh - discharge_kwh
        return Operation.of(self.problem, sizes, kwh)

    def flows(self, sizes: Sizes) -> Iterator[Flows]:
        problem, load_kw = self.problem, self.problem.inputs.load_kw
        keys = [problem.batteries[0].flow_key(name) for name in ("charge_kw", "discharge_kw", "stored_kwh")]
        rest = "import_kw" if problem.grid and not problem.is_ratio else "unmet_kw"
        shares = np.broadcast_to(self._shares(sizes), len(problem.periods))
        for period, aged in enumerate(self._aged(sizes)):
            trace = np.empty((4, len(load_kw)))
            self._run(aged[None], trace)
            if shares[period] < 1:
                trace[1:] *= shares[period]
            flows = dict(zip(("direct_kw", *keys), trace, strict=True))
            flows[rest] = (load_kw - trace[0] - trace[2]).clip(0)
            if problem.grid and not problem.is_ratio:
                problem.grid.sell_surplus(flows, problem.output_kw(sizes, period))
            yield flows

    def rests_battery(self, sizes: Sizes) -> bool:
        """Whether a discharged kWh costs more in O&M than the design's ratio, and so would raise it."""
        problem, periods, wear = self.problem, self.problem.periods, self.problem.batteries[0].cost_per_kwh
        if not (wear and problem.is_ratio):
            return False
        run = self.off_grid(sizes, may_rest=False)
        energy_kwh = periods.direct_weight @ run.direct_kwh + periods.discharged_weight @ run.discharge_kwh
        cost = (
            problem.equipment_cost(problem.space.purchases(sizes))
            + wear * periods.money_weight @ run.discharge_kwh
        )
        per_kwh = wear * periods.money_weight.sum() / periods.discharged_weight.sum()
        return bool(per_kwh * energy_kwh > cost and run.discharge_kwh.any())

    def first_cuts(self) -> Floats:
        remembered, count = list(self.pool.of(self.problem) if self.pool else ()), len(self.problem.periods)
        # With many periods, carrying every cut into each costs more than finding the few that matter.
        cuts = [self._cuts(cut[:, None]) for cut in remembered[-max(_REMEMBERED // count, 4) :]]
        ties = [sign * row for row in self._other_totals.values() for sign in (1, -1)]
        return np.vstack([super().first_cuts(), *ties, *cuts])

    def try_point(self, point: Floats, penalty: float) -> Trial:
        (direct, discharge, _), sizes = self._columns, point[self.model.size_columns].clip(0)
        most, aged = self.most_delivered(sizes), self._aged(sizes)
        values = np.array([most.direct_kwh + most.discharge_kwh, most.direct_kwh])
        intercepts = (values - (most.subgradients * aged).sum(axis=2)).clip(0)
        aged_cuts = np.concatenate([intercepts[..., None], most.subgradients], axis=2)
        if self.pool:
            self.pool.of(self.problem).append(aged_cuts[:, 0])
        cuts = self._cuts(aged_cuts)
        cuts = cuts[cuts @ point > _CLOSE_ENOUGH * values.max()]

        real, allowed_kwh = point.copy(), np.minimum(most.discharge_kwh, self._allowed_kwh(sizes))
        real[direct] = most.direct_kwh
        real[discharge] = (point[direct] + point[discharge] - most.direct_kwh).clip(0, allowed_kwh)
        for column, row in self._other_totals.items():
            real[column] -= row @ real
        short_kwh = (self._limits @ real).max(initial=0.0) if len(cuts) else 0.0
        return Trial(cuts, real, not len(cuts), short_kwh / self.problem.inputs.load_kwh)

    def _seconds_a_step(self) -> float:
        return 3e-8 if self.problem.grid else 1e-8

    def _cuts(self, aged_cuts: Floats) -> Floats:
        """In each period, delivered and direct energy are each at most an intercept + subgradient @ sizes."""
        (direct, discharge, sizes), each = self._columns, np.arange(len(self.problem.periods))
        cuts = np.zeros((2, len(each), self.model.master.width))
        cuts[:, each, direct], cuts[0, each, discharge] = 1.0, 1.0
        cuts[:, :, 0], cuts[:, :, sizes] = -aged_cuts[..., 0], -aged_cuts[..., 1:] * self._ageing
        return cuts[: 1 + self._splits].reshape(-1, cuts.shape[2])

    @cached_property
    def _splits(self) -> bool:
        """False where a direct and a discharged kWh count alike in all things, so only their sum matters."""
        direct, discharge, _ = self._columns
        uses = np.vstack([*self.model.objective, self._limits, *self._other_totals.values()])
        return not np.allclose(uses[:, direct], uses[:, discharge], 1e-13, 0)

    @cached_property
    def _columns(self) -> tuple[Indices, Indices, Indices]:
        """Where a point has each period's direct energy and discharge, and the sizes that this runs."""
        keys, totals = (
            ("direct_kwh", self.problem.batteries[0].flow_key("discharge_kwh")),
            self.model.site.totals,
        )
        direct, discharge = (self.model.master.places(totals[key].values()) for key in keys)
        return direct, discharge, self.model.size_columns[self._places]

    @cached_property
    def _limits(self) -> Floats:
        return np.vstack([self.model.subproblem(period).limits[0] for period in self.model.pyomo.periods])

    @cached_property
    def _other_totals(self) -> dict[int, Floats]:
        """A vector that is 0 for each other total. At flat prices, a year's flows decide even the bill."""
        problem, model, found = self.problem, self.model, {}
        for period, own in enumerate(zip(*self._columns[:2], strict=True)):
            sub, vector = model.subproblem(period), model.master.vector
            others = {column: rows for column, rows in sub.totals.items() if column not in own}
            for column, rows in others.items():
                one, direct, discharge, total = (
                    np.eye(1, model.master.width, at)[0] for at in (0, *own, column)
                )
                surplus = vector(model.pyomo.production_kwh[period]) - direct
                surplus -= discharge / problem.batteries[0].storage.round_trip
                yearly = {
                    "import_kw": problem.inputs.load_kwh * one - direct - discharge,
                    "export_kw": surplus * (_export_price(problem)[0] > 0),
                }
                found[column] = total + sum(
                    float(np.mean(weights)) / problem.inputs.hours_a_year_per_step * yearly.get(key, 0.0)
                    for key, weights in sub.weights(rows).items()
                )
        return found

    @cached_property
    def _places(self) -> list[int]:
        """Those of the sizes that this runs: each renewable's kW, then the battery's kWh and kW."""
        slices = [
            self.problem.space.slices[a.key] for a in (*self.problem.renewables, self.problem.batteries[0])
        ]
        return [place for each in slices for place in range(each.start, each.stop)]

    @cached_property
    def _ageing(self) -> Floats:
        """Period x size: the kW of output, usable kWh and battery kW that one nameplate unit gives."""
        health, battery = self.problem.periods.health, self.problem.batteries[0]
        usable = battery.storage.depth_of_discharge * health[battery.key]
        return np.column_stack(
            [*(health[a.key] for a in self.problem.renewables), usable, np.ones(len(usable))]
        )

    def _aged(self, sizes: Sizes | Floats) -> Floats:
        return np.multiply(self._ageing, [sizes[place] for place in self._places])

    def _run(self, designs: Floats, trace: Floats) -> Floats:
        inputs = self.problem.inputs
        return kernel.run(
            inputs.load_kw, inputs.yield_table, designs, *self.problem.batteries[0].storage.terms, trace
        )

    def _allowed_kwh(self, sizes: Sizes | Floats) -> float:
        return self.problem.batteries[0].storage.most_discharge_kwh(sizes[self._places[-2]])

    def _shares(self, sizes: Sizes, most: Delivery | None = None, may_rest: bool = True) -> Floats | float:
        """How much of its possible work the battery does in each period."""
        problem, periods, battery = self.problem, self.problem.periods, self.problem.batteries[0]
        rests = np.array(may_rest and self.rests_battery(sizes))
        if may_rest and not problem.is_ratio:
            buy, sell = (
                (problem.grid.tariff.import_price[0], _export_price(problem)[0]) if problem.grid else (0, 0)
            )
            gain = (buy - sell / battery.storage.round_trip) * periods.bill_weight
            rests = gain < battery.cost_per_kwh * periods.money_weight
        if not rests.any() and battery.storage.throughput_per_kwh is None:
            return 1.0
        most = most or self.most_delivered(sizes)
        wanted_kwh = np.where(
            rests, problem.load.target * problem.inputs.load_kwh - most.direct_kwh, math.inf
        )
        possible_kwh = np.where(most.discharge_kwh > 0, most.discharge_kwh, 1.0)
        return np.asarray((wanted_kwh.clip(max=self._allowed_kwh(sizes)) / possible_kwh).clip(0, 1))


def load_comes_first(problem: Problem) -> bool:
    """Whether output is always worth more to the load than sold or curtailed."""
    if problem.is_ratio or problem.grid is None:
        return True
    otherwise = _export_price(problem) * problem.periods.export_factor.max()
    rivals = [asset.cost_per_kwh for asset in problem.assets if asset.IS_BACKUP]
    return bool((otherwise <= problem.grid.tariff.import_price.clip(max=min(rivals, default=math.inf))).all())


def _export_price(problem: Problem) -> Floats:
    """What a kWh of surplus earns in each step."""
    assert problem.grid
    return np.asarray(problem.grid.tariff.export_price.clip(0) * (problem.grid.export_limit_kw > 0))
