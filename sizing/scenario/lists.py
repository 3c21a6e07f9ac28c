"""Validating a list of assets, so that every fault is named and placed by its asset's name."""

from dataclasses import replace
from functools import cache
from typing import Annotated, Any

from pydantic import PlainValidator, TypeAdapter, ValidationInfo

from sizing.scenario.assets import KINDS, is_list, items_by_name, name_in
from sizing.scenario.faults import Fault
from sizing.scenario.fields import shown
from sizing.scenario.sections import Asset
from sizing.scenario.yamlfile import Document, KeyPath


def validated_assets(given: Any, _union: object, info: ValidationInfo) -> Asset | tuple[Asset, ...] | None:
    """One kind's section or list. The list's names have passed `well_named`.

    Pydantic's own check of the union would report each fault once for each alternative, by position.
    """
    kind = str(info.field_name)
    if not is_list(given):
        return KINDS[kind].model_validate(given, context=info.context)
    return tuple(_by_name(kind).validate_python(items_by_name(given), context=info.context).values()) or None


@cache
def _by_name(kind: str) -> TypeAdapter[dict[str, Asset]]:
    def validated(item: dict[str, Any], info: ValidationInfo) -> Asset:
        context = (info.context or {}) | {"section": f"{kind}.{name_in(item)}"}
        return KINDS[kind].model_validate(item, context=context)

    return TypeAdapter(dict[str, Annotated[Any, PlainValidator(validated)]])


def well_named(data: dict[str, Any]) -> tuple[dict[str, Any], list[Fault]]:
    """The data without the items that no key can reach, and a fault for each of those."""
    data, faults = dict(data), []
    for kind in KINDS:
        if is_list(data.get(kind)):
            kept: dict[str, Any] = {}
            for position, item in enumerate(data[kind]):
                try:
                    kept[_new_name(item, kind, kept)] = item
                except ValueError as error:
                    faults.append(Fault((kind,), f"item {position + 1}: {error}", (kind, position)))
            data[kind] = list(kept.values())
    return data, faults


def _new_name(item: Any, kind: str, taken: dict[str, Any]) -> str:
    if not isinstance(item, dict):
        raise ValueError(f"found {shown(item)}. Give keys and values here, starting with a name.")
    if item.get("name") is None:
        raise ValueError("it has no name. Give each section of a list its own, such as name: first.")
    name = KINDS[kind].usable_name(item["name"])
    if name in taken:
        raise ValueError(f"the name {name} is given twice. Give each section of a list its own.")
    return name


def with_lines_by_name(document: Document) -> Document:
    """The document with the keys inside its lists of assets placed by name."""
    lines: dict[KeyPath, int] = {}
    for key, line in document.lines.items():
        items = document.data.get(str(key[0])) if len(key) > 2 and key[0] in KINDS else None
        if isinstance(items, list) and isinstance(key[1], int) and key[1] < len(items):
            name = name_in(items[key[1]]) or key[1]
            for item in ((key[0], key[1]), (key[0], name)):
                if item not in lines or key[2:] == ("name",):
                    lines[item] = line
            lines[(key[0], name, *key[2:])] = line
        else:
            lines[key] = line
    return replace(document, lines=lines)
