"""The sizes of one system."""

from collections.abc import Mapping
from dataclasses import dataclass, field, fields
from numbers import Real

from sizing.errors import InputError

# The totals that every table has a column for. Any other has one only where the site has such an asset.
SIZES = ("pv_kw", "battery_kwh", "battery_kw", "generator_kw")
LARGEST_NUMBER = 1e15


@dataclass(frozen=True)
class Design:
    """Each kind's total: PV kWp, with any already there; nameplate kWh and AC kW of battery; and so on.

    Where a section is a list, `by_asset` has its sizes, as in `{"pv.east.kw": 3, "battery.vrb.kwh": 20}`. A
    total that is left out is their sum.
    """

    pv_kw: float = 0.0
    battery_kwh: float = 0.0
    battery_kw: float = 0.0
    generator_kw: float = 0.0
    wind_kw: float = 0.0
    by_asset: Mapping[str, float] = field(default_factory=dict, hash=False, kw_only=True)

    def __post_init__(self) -> None:
        if not isinstance(self.by_asset, Mapping):
            raise InputError(f"by_asset is {self.by_asset!r}. Give a dict such as {{'pv.east.kw': 3}}.")
        parts = {key: _size(key, size) for key, size in self.by_asset.items()}
        object.__setattr__(self, "by_asset", parts)
        totals = {key: total_of(key) for key in parts}
        for name in TOTALS:
            given, own = (
                _size(name, getattr(self, name)),
                [parts[key] for key in parts if totals[key] == name],
            )
            if own and given and abs(given - sum(own)) > 1e-9 * given:
                raise InputError(
                    f"{name} is {given:g}, but its assets in by_asset add up to {sum(own):g}. Change those, "
                    f"and leave {name} out."
                )
            object.__setattr__(self, name, sum(own) if own else given)

    @property
    def sizes(self) -> tuple[float, ...]:
        """The values in the order of `SIZES`."""
        return tuple(getattr(self, name) for name in SIZES)


TOTALS = tuple(each.name for each in fields(Design) if each.name != "by_asset")


def total_of(key: str) -> str:
    """The total that the size of an asset in a list counts towards: `pv_kw` for `pv.east.kw`."""
    parts = str(key).split(".")
    if len(parts) != 3 or f"{parts[0]}_{parts[2]}" not in TOTALS:
        raise InputError(f"{key!r} is not a size. Write kind.name.unit, as in pv.east.kw or battery.vrb.kwh.")
    return f"{parts[0]}_{parts[2]}"


def design_of(sizes: Mapping[str, float]) -> Design:
    """From sizes by key: `pv_kw` for a lone section, `pv.east.kw` for one in a list."""
    totals = {key: size for key, size in sizes.items() if key in TOTALS}
    return Design(**totals, by_asset={key: size for key, size in sizes.items() if key not in totals})


def _size(name: str, size: object) -> float:
    if isinstance(size, bool) or not isinstance(size, Real) or not 0 <= float(size) <= LARGEST_NUMBER:
        raise InputError(f"{name} is {size!r}. Give a finite number, 0 or more, up to {LARGEST_NUMBER:g}.")
    return float(size) + 0.0  # + 0.0 turns -0.0 into 0.0
