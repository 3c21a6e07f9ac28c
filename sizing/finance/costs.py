"""What a kW or a kWh costs in each project year: the one statement of equipment costs."""

import numpy as np

from sizing.finance.timing import operating, purchases
from sizing.scenario.arrays import Floats
from sizing.scenario.sections import Project

ITEMS = ("capital", "replacement", "om", "salvage", "fuel")
# VAT is due on what is bought and sold. Running costs are entered as paid.
TAXED = np.array([1.0, 1.0, 0.0, 1.0, 0.0])


def unit_costs(
    project: Project, lifetime_years: int, replacement_cost_fraction: float, capex: float, om_per_year: float
) -> Floats:
    """Each of `ITEMS` in each year, for one kW or kWh that never runs."""
    costs = np.zeros((len(ITEMS), project.years + 1))
    if capex or om_per_year:
        bought = purchases(project, lifetime_years, replacement_cost_fraction)
        om = om_per_year * operating(project)
        costs[:-1] = capex * bought.capital, capex * bought.replacement, om, capex * bought.salvage
    return costs
