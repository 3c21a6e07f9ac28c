"""A scenario as one Pyomo model, assembled from its components, in the user's own units."""
