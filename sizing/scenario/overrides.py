"""Changing scenario data by dotted keys."""

import copy
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from pydantic import BaseModel

from sizing.errors import InputError
from sizing.scenario.arrays import Numbers, is_series
from sizing.scenario.shipped import built_in_weather
from sizing.scenario.sources import ARRAY_KEYS, Load, PvSource
from sizing.scenario.yamlfile import parse_value

_SOURCES = (Load, PvSource)
_SECTIONS = ("project", "load", "pv", "battery", "target", "grid", "generator", "solver", "neighbours")


def parse_settings(settings: list[str]) -> dict[str, Any]:
    """Overrides from the texts given to `--set`."""
    overrides: dict[str, Any] = {}
    for setting in settings:
        key, equals, text = setting.partition("=")
        if not (equals and key.strip() and text.strip()):
            raise InputError(
                f"--set {setting}: write KEY=VALUE, such as target.self_sufficiency=0.8. KEY=null "
                "removes a key."
            )
        overrides.pop(key.strip(), None)  # they apply in order, so a repeated key takes its last place
        overrides[key.strip()] = parse_value(text, f"--set {key}")
    return overrides


def covers(key: str, other: str) -> bool:
    """Whether setting one dotted key also sets the other: it is the same, or a section that holds it."""
    return f"{other}.".startswith(f"{key}.")


def plain_copy(data: Any) -> Any:
    """A copy that the caller's later changes cannot reach, with sections as dicts."""
    if isinstance(data, BaseModel):
        data = {name: getattr(data, name) for name in data.model_fields_set}
    if isinstance(data, Mapping):
        return {str(key): plain_copy(value) for key, value in data.items()}
    if isinstance(data, list) and any(isinstance(item, Mapping) for item in data[:1]):
        return [plain_copy(item) for item in data]
    return data if isinstance(data, Numbers) or not is_series(data) else copy.deepcopy(data)


def apply_overrides(data: dict[str, Any], overrides: Mapping[str, Any]) -> dict[str, Any]:
    """A copy of `data` with each dotted key set; None removes the key."""
    changed: dict[str, Any] = plain_copy(data)
    if is_series(changed.get("load")):
        changed["load"] = {"series": changed["load"]}
    elif isinstance(changed.get("load"), str | Path):
        changed["load"] = {"file": changed["load"]}
    _drop_replaced_keys(changed, overrides)
    for key, value in overrides.items():
        _set(changed, str(key).split("."), plain_copy(value))
    return changed


def _set(holder: Any, key: list[str], value: Any) -> None:
    for depth, name in enumerate(key):
        is_last, parent = depth == len(key) - 1, ".".join(key[:depth])
        place: Any = name
        if isinstance(holder, list) and name.isdecimal() and int(name) < len(holder):
            place = int(name)  # such as grid.import_price.0.price
        elif not isinstance(holder, dict):
            raise InputError(
                f"{'.'.join(key)} cannot be set: {parent} is a value, not a section. Set {parent} itself."
            )
        elif holder.get(name) is None and not is_last:
            if value is None and (depth or name in _SECTIONS):  # a misspelt section is kept, to be refused
                return
            holder[name] = {}
        if is_last:
            holder[place] = value
        holder = holder[place]


def _drop_replaced_keys(data: dict[str, Any], overrides: Mapping[str, Any]) -> None:
    # Naming a new kind of source drops the old one's keys: a meter file must not inherit
    # the annual_kwh of the profile that it replaces.
    given = {".".join(str(key).split(".")[:2]) for key, value in overrides.items() if value is not None}
    for source in _SOURCES:
        section = data.get(source.SECTION)
        if not isinstance(section, dict):
            continue
        old = next((kind for kind in source.KINDS if section.get(kind) is not None), None)
        new = next((kind for kind in source.KINDS if f"{source.SECTION}.{kind}" in given), None)
        built_in = [
            str(name).lower() in built_in_weather()
            for name in (section.get("weather"), overrides.get("pv.weather"))
        ]
        if (
            old is None
            or new is None
            or (new in source.KINDS[old] and not built_in[0])
            or (new == old and not built_in[1])
        ):
            continue
        kept = (
            set(source.KINDS[new]) & {old, *source.KINDS[old]} & {*ARRAY_KEYS, *["site"] * (not built_in[1])}
        )
        for key in source.source_keys() - kept:
            section.pop(key, None)
    scales = ("annual_kwh", "peak_kw", "monthly_kwh")
    if given & {f"load.{key}" for key in scales} and isinstance(data.get("load"), dict):
        data["load"] |= dict.fromkeys(scales)
