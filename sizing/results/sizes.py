"""Sizes by key, as commands and tables have them: a kind's total, `pv_kw`, or one asset's, `pv.east.kw`."""

import math
from collections.abc import Iterable, Mapping
from typing import Any

import pandas as pd

from sizing.components import ASSETS
from sizing.components.renewable import Renewable
from sizing.errors import InputError
from sizing.scenario.assets import assets_of, kind_of
from sizing.scenario.design import TOTALS, Design, design_of, total_of
from sizing.scenario.scenario import Scenario

RENEWABLES = tuple(kind for kind, component in ASSETS.items() if issubclass(component, Renewable))
STORES = tuple(kind for kind in ASSETS if f"{kind}_kwh" in TOTALS)


def size_key(asset: str, measure: str) -> str:
    """The key of an asset's `kw` or `kwh`."""
    return f"{asset}.{measure}" if "." in asset else f"{asset}_{measure}"


def parts_of(key: object) -> tuple[str, str] | None:
    """The asset's key and the measure, if this is the key of a size."""
    asset, _, measure = str(key).rpartition("_" if key in TOTALS else ".")
    is_size = key in TOTALS or (asset.count(".") == 1 and f"{kind_of(asset)}_{measure}" in TOTALS)
    return (asset, measure) if is_size else None


def size_keys(scenario: Scenario) -> list[str]:
    """Those of every asset."""
    keys = (size_key(asset, measure) for asset in assets_of(scenario) for measure in ("kwh", "kw"))
    return list(filter(parts_of, keys))


def size_columns(names: Iterable[Any]) -> list[str]:
    """The sizes among a table's columns."""
    return list(filter(parts_of, names))


def sizes_in(design: Design) -> dict[str, float]:
    """Every total, and then the size of each asset in a list."""
    return {name: getattr(design, name) for name in TOTALS} | dict(design.by_asset)


def renewable_kw(sizes: Any) -> Any:
    """Of all kinds together, in a row or a table."""
    return sum(sizes[f"{kind}_kw"] for kind in RENEWABLES if f"{kind}_kw" in sizes)


def has_design(table: pd.DataFrame) -> "pd.Series[bool]":
    """Which of a study's cases did not fail."""
    return table[TOTALS[0]].notna()


def by_asset(scenario: Scenario, sizes: Mapping[str, float], prefix: str = "") -> dict[str, float]:
    """A user's sizes, with each total of a list put down to its assets. `prefix` is for messages."""
    own, found = size_keys(scenario), dict(sizes)
    for key in sizes:
        if key not in (*own, *TOTALS):
            known = ", ".join(prefix + each for each in own)
            raise InputError(f"{prefix}{key} is not a size of this scenario. Its sizes are {known}.")
    for name in sizes.keys() & set(TOTALS):
        if listed := [key for key in own if "." in key and total_of(key) == name]:
            total, given = found.pop(name), [sizes[key] for key in listed if key in sizes]
            if not given and (len(listed) == 1 or not total):
                found |= dict.fromkeys(listed, total)
            elif not math.isclose(total, sum(given)):
                keys = ", ".join(prefix + key for key in listed)
                raise InputError(f"{prefix}{name} is the total of a list. In its place, give {keys}.")
    design_of(found)  # refuses what is no size
    return found
