"""The search for the optimal sizes: Benders decomposition or the whole LP, and why there may be none."""
