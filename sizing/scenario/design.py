"""The sizes of one system."""

from collections.abc import Mapping
from dataclasses import KW_ONLY, InitVar, dataclass, field, fields
from numbers import Real
from typing import TYPE_CHECKING

from sizing.errors import InputError

# The totals that every table has a column for. Any other has one only where the site has such an asset.
SIZES = ("pv_kw", "battery_kwh", "battery_kw", "generator_kw")
LARGEST_NUMBER = 1e15


@dataclass(frozen=True, eq=False, repr=False)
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
    _: KW_ONLY
    if TYPE_CHECKING:
        by_asset: Mapping[str, float] = field(default_factory=dict)
    else:  # not a field, so that `asdict` and `astuple` give numbers alone
        by_asset: InitVar[Mapping[str, float] | None] = None

    def __post_init__(self, by_asset: Mapping[str, float] | None = None) -> None:  # noqa: RUF033
        by_asset = {} if by_asset is None else by_asset
        if not isinstance(by_asset, Mapping):
            raise InputError(f"by_asset is {by_asset!r}. Give a dict such as {{'pv.east.kw': 3}}.")
        parts = vars(self)["by_asset"] = {key: _size(key, size) for key, size in by_asset.items()}
        totals = {key: total_of(key) for key in parts}
        for name in TOTALS:
            given = _size(name, getattr(self, name))
            own = [size for key, size in parts.items() if totals[key] == name]
            if own and given and abs(given - sum(own)) > 1e-9 * given:
                raise InputError(
                    f"{name} is {given:g}, but its assets in by_asset add up to {sum(own):g}. Change those, "
                    f"and leave {name} out."
                )
            vars(self)[name] = sum(own) if own else given

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Design) and vars(self) == vars(other)

    def __hash__(self) -> int:
        return hash(self.sizes)

    def __repr__(self) -> str:
        shown = (f"{name}={value!r}" for name, value in vars(self).items() if value or name in SIZES)
        return f"Design({', '.join(shown)})"

    @property
    def sizes(self) -> tuple[float, ...]:
        """The values in the order of `SIZES`."""
        return tuple(getattr(self, name) for name in SIZES)


TOTALS = tuple(each.name for each in fields(Design))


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
