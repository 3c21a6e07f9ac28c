"""A PV array."""

from sizing.components.renewable import Renewable


class Pv(Renewable):
    """Its kW are kWp, and its series is the inverter's AC output."""

    LABEL = "PV"
