"""Technology models: YAML files of figures, each with its source."""

import math
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any

from sizing.errors import InputError
from sizing.scenario.assets import KINDS
from sizing.scenario.fields import number, resolve_path
from sizing.scenario.sections import Ageing
from sizing.scenario.shipped import shipped
from sizing.scenario.text import suggestion
from sizing.scenario.yamlfile import Document, read_document

MODEL_KEYS = {
    kind: set(schema.model_fields) - {"name", "model", "exchange_rate", *getattr(schema, "KINDS", ())}
    for kind, schema in KINDS.items()
    if issubclass(schema, Ageing)
}
_ABOUT = ("kind", "name", "description", "currency", "source", "year")
ASSUMED = "assumption"


@dataclass(frozen=True)
class Figure:
    """One value of a model, and where it comes from."""

    value: Any
    source: str | None
    year: int | str | None
    note: str | None

    @property
    def assumed(self) -> bool:
        """Whether no source backs the value."""
        return self.source == ASSUMED


@dataclass(frozen=True)
class Model:
    """A named set of figures for one kind of asset."""

    name: str
    kind: str
    description: str
    currency: str | None
    figures: dict[str, Figure]
    document: Document


def is_money(key: str) -> bool:
    """Whether a key's value is in the scenario's currency."""
    return key.startswith(("capex_", "om_")) or key == "fixed_cost"


@cache
def built_in_models() -> dict[str, Model]:
    """The models that ship with the package, by name."""
    return {name: _built_in(name) for name in _built_in_names()}


def find_model(name: Any, kind: str | None, folders: tuple[Path, ...]) -> Model:
    """A built-in model by name, or a user's by path. Raises ValueError with the remedy."""
    text = str(name)
    if text.lower() in _built_in_names():
        model = _built_in(text.lower())
    elif text.lower().endswith((".yaml", ".yml", ".json")):
        path = resolve_path(name, folders)
        model = _read_model(path, str(path), kind)
    else:
        hint = suggestion(text, _built_in_names())
        raise ValueError(
            f"no model is called {text!r}. {hint} `sizing models` lists them; or name a .yaml file."
        )
    if kind not in (None, model.kind):
        raise ValueError(f"{text} is a {model.kind} model. Choose a {kind} model from `sizing models`.")
    return model


@cache
def _built_in_names() -> list[str]:
    return sorted(path.stem for path in shipped("models").glob("*.yaml"))


@cache
def _built_in(name: str) -> Model:
    return _read_model(shipped("models") / f"{name}.yaml", name, None)


def _read_model(path: Path, name: str, kind: str | None) -> Model:
    document = read_document(path)
    data = document.data
    kind = str(data.get("kind", kind or ("battery" if "capex_per_kwh" in data else "pv"))).lower()
    if kind not in MODEL_KEYS:
        raise InputError(f"{document.place(('kind',))}: kind is {kind!r}. Give {' or '.join(MODEL_KEYS)}.")
    figures = {key: _figure(key, kind, document) for key in data if key not in _ABOUT}
    description, currency = (_text(data.get(key)) for key in ("description", "currency"))
    return Model(name, kind, description or "", currency, figures, document)


def _text(value: Any) -> str | None:
    return None if value is None else str(value).strip() or None


def _figure(key: str, kind: str, document: Document) -> Figure:
    place, entry = document.place((key,)), document.data[key]
    if key not in MODEL_KEYS[kind]:
        hint = (
            suggestion(key, [*MODEL_KEYS[kind], *_ABOUT]) or f"A model takes the keys of the {kind} section."
        )
        raise InputError(f"{place}: unknown key {key}. {hint}")
    if not isinstance(entry, dict):
        entry = {"value": entry}
    if "value" not in entry or set(entry) - {"value", "source", "year", "note"}:
        raise InputError(f"{place}: give {key} as a number, or as value with source, year and note.")
    value = entry["value"]
    try:
        if key == "lifetime_years":
            value = math.floor(number(value))
        elif is_money(key):
            value = number(value)
    except ValueError as error:
        raise InputError(f"{place}: {key}: {error}") from None
    source, year = (entry.get(part, document.data.get(part)) for part in ("source", "year"))
    return Figure(
        value, _text(source), year if isinstance(year, int) else _text(year), _text(entry.get("note"))
    )
