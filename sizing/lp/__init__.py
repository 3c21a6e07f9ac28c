"""Linear programs: a Pyomo model as arrays, and the solvers that take them. Knows nothing of energy."""
