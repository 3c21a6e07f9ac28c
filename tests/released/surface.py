"""Describes what programs can rely on. For a new release: python tests/released/surface.py > surface.json"""

import contextlib
import dataclasses
import inspect
import io
import json
import tempfile
from pathlib import Path

import pyomo.core as pyo
import typer

import sizing
from sizing.cli import app, main

TIMING = {"step_minutes": 60, "start": "2024-03-04"}
SMALLEST = {
    "project": {"years": 10, "discount_rate": 0},
    "load": {"series": [1.0] * 24, **TIMING},
    "pv": {"series": [0.0] * 9 + [1.0] * 6 + [0.0] * 9, **TIMING, "capex_per_kw": 900, "lifetime_years": 10},
    "target": {"self_sufficiency": 0.2},
}
FULLEST = SMALLEST | {
    "objective": "npc",
    "pv": SMALLEST["pv"] | {"unit_kw": 1},
    "battery": {"capex_per_kwh": 200, "round_trip_efficiency": 0.9, "lifetime_years": 10, "cycle_life": 4000}
    | {"min_hours": 1, "max_hours": 8, "unit_kwh": 1, "unit_kw": 1},
    "generator": {"capex_per_kw": 400, "cost_per_kwh": 0.4, "lifetime_years": 10},
    "grid": {"import_price": 0.3, "export_price": 0.01, "import_limit_kw": 5, "charge_battery": True}
    | {"demand_charge_per_kw_month": 0.1},
}
MODELS = {
    "pv": ["pv-residential", "pv-commercial", "pv-utility", "lai-pv", "lcou-pv"],
    "battery": ["vrb", "li-ion", "lead-acid", "belderbos-long-duration", "belderbos-nas"]
    + [f"lai-{kind}-{level}" for kind in ("li-ion", "vrb") for level in ("low", "middle", "high")]
    + ["lcou-battery-150", "lcou-battery-500"],
}
COMMANDS = {
    "run": ["run", "fullest.json"],
    "run, off-grid": ["run", "smallest.json"],
    "sweep": ["sweep", "fullest.json", "--vary", "project.years=5,10"],
    "compare": ["compare", "smallest.json", "--battery", "vrb", "--battery", "li-ion"],
    "frontier": ["frontier", "smallest.json", "--set", "battery.model=vrb"],
}


def pyomo_names(keys):
    names = {}

    def look(model):
        for part in model.component_objects((pyo.Var, pyo.Constraint, pyo.Expression, pyo.Objective)):
            names[part.name] = f"{part.ctype.__name__} of {len(part)}"
        names.update({name: list(getattr(model, name)) for name in ("periods", "steps")})

    sizing.optimize(sizing.Scenario(**keys), extend=look)
    return names


def arguments(function):
    """Each argument's place, unless it is given by name alone, and whether it may be left out."""
    return {
        name: [place if each.kind is each.POSITIONAL_OR_KEYWORD else None, each.default is not each.empty]
        for place, (name, each) in enumerate(inspect.signature(function).parameters.items())
        if each.kind is not each.VAR_KEYWORD
    }


def public_names():
    return {
        f"{module.__name__}.{name}": arguments(thing) if inspect.isfunction(thing) else {}
        for module in (sizing, sizing.metrics, sizing.studies, sizing.figures)
        for name in module.__all__
        for thing in [getattr(module, name)]
    } | {"Design": {field.name: place for place, field in enumerate(dataclasses.fields(sizing.Design))}}


def flags():
    return {
        name: {flag: True for option in command.params for flag in option.opts if flag.startswith("-")}
        for name, command in typer.main.get_command(app).commands.items()
    }


def keys_of(data):
    if isinstance(data, list):
        return keys_of(data[0]) if data else {}
    return {key: keys_of(value) for key, value in data.items()} if isinstance(data, dict) else {}


def files_of(command, folder):
    """The place of each CSV column, and the keys of each JSON file."""
    with contextlib.chdir(folder), contextlib.redirect_stdout(io.StringIO()), contextlib.suppress(SystemExit):
        Path("smallest.json").write_text(json.dumps(SMALLEST))
        Path("fullest.json").write_text(json.dumps(FULLEST))
        main([*command, "--out", "out"])
    found = {file.name: keys_of(json.loads(file.read_text())) for file in Path(folder).glob("out/*.json")}
    for file in Path(folder).glob("out/*.csv"):
        columns = file.read_text().splitlines()[0].split(",")
        found[file.name] = {column: place for place, column in enumerate(columns)}
    return dict(sorted(found.items()))


def model_figures():
    found = {}
    for name in (*MODELS["pv"], *MODELS["battery"]):
        kind = "pv" if name in MODELS["pv"] else "battery"
        own = {"series": SMALLEST["pv"]["series"], **TIMING} if kind == "pv" else {}
        section = sizing.Scenario(**SMALLEST | {kind: {"model": name, **own}}).to_dict()[kind]
        found[name] = {key: value for key, value in section.items() if key not in own}
    return found


def files():
    found = {}
    for name, command in COMMANDS.items():
        with tempfile.TemporaryDirectory() as folder:
            found[name] = files_of(command, folder)
    return found


PARTS = {
    "pyomo": lambda: {"smallest": pyomo_names(SMALLEST), "fullest": pyomo_names(FULLEST)},
    "python": public_names,
    "flags": flags,
    "files": files,
    "models": model_figures,
}

if __name__ == "__main__":
    print(json.dumps({name: describe() for name, describe in PARTS.items()}, indent=0))
