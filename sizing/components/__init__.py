"""The parts of a site, a file for each. Each states its sizes, its costs and its Pyomo block."""

from sizing.components.base import Asset
from sizing.components.battery import Battery
from sizing.components.generator import Generator
from sizing.components.pv import Pv
from sizing.components.wind import Wind

# The component for each kind of section in `sizing.scenario.assets.KINDS`.
ASSETS: dict[str, type[Asset]] = {"pv": Pv, "wind": Wind, "battery": Battery, "generator": Generator}
