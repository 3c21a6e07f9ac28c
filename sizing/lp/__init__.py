"""Linear programs: a Pyomo model as arrays, and the solvers that take them. Knows nothing of energy."""

import sys
from importlib.machinery import PathFinder
from importlib.util import module_from_spec

import pyomo.core  # noqa: F401 (it must come before SciPy)

# Pyomo hooks the import of SciPy, which numba needs, to load scipy.stats too: a second, for nothing.
if "scipy" not in sys.modules and (_spec := PathFinder.find_spec("scipy")) and _spec.loader:
    sys.modules["scipy"] = module_from_spec(_spec)
    _spec.loader.exec_module(sys.modules["scipy"])
