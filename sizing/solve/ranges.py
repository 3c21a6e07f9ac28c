"""How far each size can move while the objective stays near its least."""

import math

from sizing.dispatch.choice import dispatcher_for
from sizing.errors import SolverError
from sizing.model.compiled import Model
from sizing.model.extension import Extend, Extension
from sizing.model.problem import Problem
from sizing.solve.benders import Benders
from sizing.solve.optimum import find_optimum
from sizing.solve.search import search_for


def size_ranges(
    problem: Problem, within: float, extend: Extend | None = None
) -> dict[str, tuple[float, float]]:
    """The exact least and greatest of each size, by its key; NaN where there is no greatest."""
    model = Model(problem)
    extension = None if extend is None else Extension(model, extend)
    search = search_for(model, dispatcher_for(problem, model), extension)
    program, least = search.program, find_optimum(search, degenerate=False).value
    if least is None:
        raise SolverError("The solver lost its own optimum to rounding. Try the other solver.method.")
    divisor = program.vector(model.pyomo.energy_kwh if problem.is_ratio else 1.0)
    ceiling = (least + max(within, 1e-7) * abs(least)) * divisor
    if isinstance(search, Benders):
        # The margin can pay any penalty on a small enough shortfall, and a vast penalty magnifies rounding.
        search.allowed_shortfall = 1e-6
    ranges = {}
    with search.lp.subject_to((program.vector(model.pyomo.cost) - ceiling)[None]):
        for key in (size.key for asset in problem.assets for size in asset.sizes):
            size = program.vector(model.site.sizes[key])
            low, high = (search.minimise(sign * size).point for sign in (1, -1))
            ranges[key] = (
                math.nan if low is None else max(float(size @ low), 0.0),
                math.nan if high is None else float(size @ high),
            )
    return ranges
