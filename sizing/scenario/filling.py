"""Filling the `pv` and `battery` sections from their models, in one currency."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from numbers import Real
from pathlib import Path
from typing import Any

from sizing.scenario.catalog import Model, find_model, is_money
from sizing.scenario.faults import Fault
from sizing.scenario.fields import number
from sizing.scenario.yamlfile import KeyPath


@dataclass
class Filled:
    """Scenario data with the models' figures in place."""

    data: dict[str, Any]
    faults: list[Fault] = field(default_factory=list)
    assumptions: list[str] = field(default_factory=list)
    places: dict[KeyPath, str] = field(default_factory=dict)  # of the keys that a model gave
    sources: dict[str, str] = field(default_factory=dict)  # of the same keys, in words


def fill_from_models(data: dict[str, Any], folders: Mapping[str, tuple[Path, ...]]) -> Filled:
    """Apply each section's `model`; `folders` says where that section's model file may be."""
    filled, models = Filled(dict(data)), []
    for kind in folders:
        section = data.get(kind)
        if not isinstance(section, dict):
            continue
        if section.get("model") is None:
            if section.get("exchange_rate") is not None:
                filled.faults.append(
                    Fault((kind, "exchange_rate"), "it only converts a model's prices. Remove it.")
                )
            continue
        try:
            models.append(find_model(section["model"], kind, folders[kind]))
        except ValueError as error:
            filled.faults.append(Fault((kind, "model"), " ".join(str(error).split())))
    # A model that names no currency comes last, once it is known what its prices are taken as.
    for model in sorted(models, key=lambda model: model.currency is None):
        _fill(filled, model, has_currency=data.get("currency") is not None)
    return filled


def _fill(filled: Filled, model: Model, has_currency: bool) -> None:
    kind, section = model.kind, filled.data[model.kind]
    taken = {key: figure for key, figure in model.figures.items() if section.get(key) is None}
    values = {key: figure.value for key, figure in taken.items()}
    prices = [key for key in values if is_money(key) and values[key]]
    if prices:
        rate = _exchange_rate(filled, model, prices, has_currency)
        values |= {key: values[key] * rate for key in prices}
    filled.data[kind] = section | values | {"model": model.name}
    filled.places |= {(kind, key): model.document.place((key,)) for key in taken}
    filled.sources |= {f"{kind}.{key}": cited(model, key) for key in taken}
    filled.assumptions += _notes(model, section)


def cited(model: Model, key: str) -> str:
    """Where one of a model's figures comes from."""
    figure = model.figures[key]
    source = "assumed, with no source" if figure.assumed else figure.source or "no source given"
    return f"Model {model.name}: {source}" + f" ({figure.year})" * bool(figure.year and not figure.assumed)


def _notes(model: Model, section: dict[str, Any]) -> list[str]:
    """The model's figures that no source backs, and those that the section's own keys replace."""
    assumed, replaced, empty = [], [], []
    for key, figure in model.figures.items():
        own = section.get(key)
        if isinstance(own, str | Real) and own != figure.value:
            replaced.append(f"{key} = {own}")
        elif figure.value is None:
            empty.append(key)
        elif figure.assumed:
            assumed.append(f"{key} = {figure.value}")
    # Without the second, changing the model would seem to change prices that keys beside it still hold.
    notes = {
        f"The model {model.name} assumes, with no source": assumed,
        f"The scenario's own keys replace those of the model {model.name}": replaced,
        f"The model {model.name} leaves keys empty, so they take their defaults": empty,
    }
    return [f"{opening}: {', '.join(keys)}." for opening, keys in notes.items() if keys]


def _exchange_rate(filled: Filled, model: Model, prices: list[str], has_currency: bool) -> float:
    kind, currency = model.kind, filled.data.get("currency")
    rate = filled.data[kind].get("exchange_rate")
    same = model.currency is not None and str(currency).strip().upper() == model.currency.upper()
    if rate is not None:
        if same or not has_currency:
            message = "it needs a top-level currency that differs from the model's. Set that, or remove this."
            filled.faults.append(Fault((kind, "exchange_rate"), message))
        try:
            return number(rate)
        except ValueError:
            return 1.0  # the schema reports it
    if currency is None:
        filled.data["currency"] = model.currency
    elif model.currency is None:
        filled.assumptions.append(
            f"The model {model.name} names no currency; its prices are taken as {currency}."
        )
    elif not same:
        other = "the scenario" if has_currency else "the other model"
        message = (
            f"{model.name} is priced in {model.currency}, but {other} in {currency}. Set currency: "
            f"{currency} and "
            f"{kind}.exchange_rate ({currency} for 1 {model.currency}), or give {', '.join(prices)} yourself."
        )
        filled.faults.append(Fault((kind, "model"), message))
    return 1.0
