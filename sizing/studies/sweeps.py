"""An optimum, or a given design, for each combination of keys or each row of a table."""

import math
from collections.abc import Iterable, Mapping, Sequence
from itertools import chain, product
from os import PathLike
from pathlib import Path
from typing import Any, Unpack

import numpy as np
import pandas as pd

from sizing.errors import InputError
from sizing.scenario.scenario import Scenario, require_scenario
from sizing.scenario.variation import protect_named_files
from sizing.series.notes import Notes
from sizing.studies.case_table import read_cases
from sizing.studies.cases import Case, Preparer, label_of, require_key
from sizing.studies.engine import Running, run_cases

LABELS = ("name", "case", "site", "id")


def sweep(
    scenario: Scenario,
    vary: Mapping[str, Iterable[Any]] | None = None,
    cases: pd.DataFrame | Sequence[Mapping[str, Any]] | str | PathLike[str] | None = None,
    **running: Unpack[Running],
) -> pd.DataFrame:
    """A row for each combination of the values in `vary`, for each of `cases`.

    Both use dotted scenario keys. `cases` is a table, a list of dicts or a CSV or xlsx file; a column called
    name, case, site or id only labels its row, and an empty cell keeps the scenario's value. With
    sizes as keys, such as `design.pv_kw` or `design.pv.east.kw`, those designs are evaluated. A case that
    fails is a row with its `status` and `message`.
    """
    require_scenario(scenario)
    if not isinstance(vary, Mapping | None):
        raise InputError("vary: give a dict such as {'project.years': [15, 20]}. A table goes in cases=.")
    grid = {key: values_of(key, values) for key, values in (vary or {}).items()}
    notes = Notes()
    rows = [{}] if cases is None else _rows(cases, notes)
    columns = list(dict.fromkeys(key for row in rows for key in row))
    if not grid and cases is None:
        raise InputError("A sweep needs something to vary. Give --vary KEY=A,B,C or --cases FILE.")
    for key in grid:
        require_key(key, scenario)
    for key in columns:
        _require_column(key, scenario)
        if key in grid:
            raise InputError(f"{key} is both varied and a column of the cases. Keep one.")
    cells = (value for row in rows for key, value in row.items() if key not in LABELS)
    protect_named_files(scenario, chain(cells, *grid.values()))

    def case(row: Mapping[str, Any], values: tuple[Any, ...]) -> Case:
        keys = {**row, **dict(zip(grid, values, strict=True))}
        labels = {key: label_of(keys.get(key)) for key in [*columns, *grid]}
        # A whole section goes first, or it would replace the keys within it.
        ordered = sorted(keys, key=lambda key: key.count("."))
        return Case(labels, {key: keys[key] for key in ordered if key not in LABELS})

    every = (case(row, values) for row in rows for values in product(*grid.values()))
    count = len(rows) * math.prod(map(len, grid.values()))
    return run_cases(scenario, every, count, Preparer(scenario, notes=notes), **running)


def _require_column(key: str, scenario: Scenario) -> None:
    try:
        if key not in LABELS:
            require_key(key, scenario)
    except InputError as error:
        raise InputError(
            f"cases: {error} A column that only labels its row is called {' or '.join(LABELS)}."
        ) from None


def values_of(key: str, values: Iterable[Any]) -> list[Any]:
    """An argument that lists what to try."""
    listed = [] if isinstance(values, str | Mapping) or not isinstance(values, Iterable) else list(values)
    if not listed:
        raise InputError(f"{key}: give a list of one or more values to try.")
    return [value.item() if isinstance(value, np.generic) else value for value in listed]


def _rows(
    cases: pd.DataFrame | Sequence[Mapping[str, Any]] | str | PathLike[str], notes: Notes
) -> list[dict[str, Any]]:
    if isinstance(cases, str | PathLike):
        return read_cases(Path(cases), LABELS, notes)
    if isinstance(cases, pd.DataFrame):
        for key in cases.columns[cases.columns.duplicated()]:
            raise InputError(f"cases: {key} heads two columns. Keep one.")
        records = (cases.reset_index() if any(cases.index.names) else cases).to_dict("records")
        return [
            {
                str(key): value
                for key, value in row.items()
                if not (pd.api.types.is_scalar(value) and pd.isna(value))
            }
            for row in records
        ]
    rows = list(cases) if isinstance(cases, Iterable) else [cases]
    if not all(isinstance(row, Mapping) for row in rows):
        raise InputError("cases: give a DataFrame, a file, or a list with a dict of keys for each case.")
    return [dict(row) for row in rows]
