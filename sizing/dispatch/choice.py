"""Which dispatcher takes a problem."""

from sizing.dispatch.base import Dispatcher
from sizing.dispatch.linear import LpDispatcher
from sizing.dispatch.price_based import PriceBased
from sizing.dispatch.self_consumption import SelfConsumption
from sizing.model.compiled import Model
from sizing.model.problem import Problem

SPECIAL: tuple[type[Dispatcher], ...] = (SelfConsumption, PriceBased)


def dispatcher_for(problem: Problem, model: Model | None = None) -> Dispatcher:
    """The quickest that declares support for every component and key in use; the LP supports any."""
    return next((kind for kind in SPECIAL if kind.supports(problem)), LpDispatcher)(problem, model)
