"""What a design does in a year, as the post-processor needs it."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from sizing.scenario.arrays import Floats
from sizing.scenario.design import Design

# A target counts as met within this share of the load: the solver's own tolerance.
TARGET_TOLERANCE = 1e-8


@dataclass(frozen=True)
class Bills:
    """A year's money at the first year's grid prices, one value for each period."""

    importing: Floats  # for the load
    charging: Floats  # for the battery
    demand: Floats
    exporting: Floats  # income
    forgone: Floats  # export income given up to charge
    avoided: Floats  # what the direct and discharged energy would have cost

    @property
    def after(self) -> Floats:
        """The bill with the system, less export income."""
        return self.importing + self.charging + self.demand - self.exporting


@dataclass(frozen=True)
class Operation:
    """Yearly totals of one design, one value for each period. `bills` is None off-grid."""

    load_kwh: float
    production_kwh: Floats
    direct_kwh: Floats
    charge_kwh: Floats
    discharge_kwh: Floats
    grid_charge_kwh: Floats
    import_kwh: Floats
    export_kwh: Floats
    generator_kwh: Floats
    bills: Bills | None = None

    @classmethod
    def alone(
        cls,
        load_kwh: float,
        production_kwh: Floats,
        direct_kwh: Floats,
        charge_kwh: Floats,
        discharge_kwh: Floats,
    ) -> "Operation":
        """PV and battery with no grid or generator."""
        none = np.zeros_like(direct_kwh)
        return cls(load_kwh, production_kwh, direct_kwh, charge_kwh, discharge_kwh, none, none, none, none)

    @property
    def self_sufficiency(self) -> Floats:
        """The load's share that PV and battery supply, less the losses on energy bought to charge."""
        return np.minimum((self.direct_kwh + self.discharge_kwh - self.grid_charge_kwh) / self.load_kwh, 1.0)

    @property
    def unmet_kwh(self) -> Floats:
        """The load that nothing supplies."""
        supplied_kwh = self.direct_kwh + self.discharge_kwh + self.import_kwh + self.generator_kwh
        return _beyond_rounding(self.load_kwh - supplied_kwh, self.load_kwh)

    @property
    def spilled_kwh(self) -> Floats:
        """The PV energy that nothing takes."""
        return _beyond_rounding(
            self.production_kwh - self.direct_kwh - self.charge_kwh - self.export_kwh, self.production_kwh
        )

    def meets(
        self, self_sufficiency: float, max_unmet: float = 1.0, tolerance: float = TARGET_TOLERANCE
    ) -> bool:
        """Whether every period reaches the targets."""
        reached = not self_sufficiency or self.self_sufficiency.min() >= self_sufficiency - tolerance
        return bool(reached and self.unmet_kwh.max() <= (max_unmet + tolerance) * self.load_kwh)


def _beyond_rounding(rest_kwh: Floats, whole_kwh: Floats | float) -> Floats:
    return np.where(rest_kwh > 1e-12 * whole_kwh, rest_kwh, 0.0)


# Dispatches a design; None where the user's own constraints leave no way to run it.
Operate = Callable[[Design], Operation | None]
