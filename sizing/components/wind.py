"""Wind turbines."""

from sizing.components.renewable import Renewable


class Wind(Renewable):
    """Its series is the AC output for each rated kW, as Renewables.ninja gives it."""

    LABEL = "wind"
