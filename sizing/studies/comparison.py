"""Battery technologies side by side, each at its own optimum."""

from collections.abc import Sequence
from typing import Unpack

import numpy as np
import pandas as pd

from sizing.errors import InputError
from sizing.results.diagnosis import TIE_RULE
from sizing.scenario.scenario import Scenario, require_scenario
from sizing.scenario.variation import with_overrides
from sizing.solve.optimum import TIE_MARGIN
from sizing.studies.cases import Case
from sizing.studies.engine import Running, run_cases

MODEL = "battery.model"
TIE = 1e-6  # objectives closer than this, relatively, are the same


def compare(
    scenario: Scenario, batteries: Sequence[str] = ("vrb", "li-ion"), **running: Unpack[Running]
) -> pd.DataFrame:
    """A row for each battery model, or "none", over the scenario's one horizon.

    A model brings its own figures; the scenario's bounds stay. `wins` marks the least objective, and
    `above_best` and `above_best_share` say how far each is from it.
    """
    require_comparable(scenario, batteries)
    cases = [Case({"battery": name}, {MODEL: name}) for name in batteries]
    table = run_cases(scenario, cases, len(cases), **running)
    objective = table[scenario.objective]
    table.insert(2, "wins", wins(objective, tie_margin(table)))
    table.insert(3, "above_best", objective - objective.min())
    table.insert(4, "above_best_share", (objective - objective.min()) / (abs(objective.min()) or np.nan))
    table.attrs["warnings"] += [
        f"{row['battery']} was solved too roughly to be sure that it loses. Lower solver.gap, or allow "
        "more time."
        for row in table[~table["wins"]].to_dict("records")
        if row["above_best"] < row["gap"] * abs(row[scenario.objective])
    ]
    return table


def wins(objective: "pd.Series[float]", margin: float) -> "pd.Series[bool]":
    """Which values are the least; several, on a tie."""
    return objective <= objective.min() + margin * abs(objective.min())


def tie_margin(rows: pd.DataFrame) -> float:
    """With no target, a design may lie a shade above its least ratio, and that must not pick a winner."""
    return TIE_MARGIN if any(TIE_RULE in str(message) for message in rows["message"]) else TIE


def require_comparable(scenario: Scenario, batteries: Sequence[str]) -> None:
    """Refuse unknown models, and models priced in different currencies."""
    require_scenario(scenario)
    if isinstance(batteries, str) or not len(batteries) or len(set(batteries)) < len(batteries):
        raise InputError(
            "Give a list of different battery models, such as vrb and li-ion. `sizing models` lists them."
        )
    currencies = {name: with_overrides(scenario, {MODEL: name})[0].currency for name in batteries}
    if len(set(currencies.values()) - {None}) > 1:
        priced = ", ".join(f"{name} in {currency}" for name, currency in currencies.items() if currency)
        raise InputError(
            f"The models are priced in different currencies ({priced}). Set currency and "
            "battery.exchange_rate, with the foreign one as battery.model."
        )
