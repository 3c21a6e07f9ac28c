"""Battery technologies side by side, each at its own optimum."""

from collections.abc import Sequence
from typing import Unpack

import numpy as np
import pandas as pd

from sizing.errors import InputError
from sizing.results.diagnosis import TIE_RULE
from sizing.scenario.assets import assets_of
from sizing.scenario.scenario import Scenario, require_scenario
from sizing.scenario.variation import with_overrides
from sizing.solve.optimum import TIE_MARGIN
from sizing.studies.cases import Case
from sizing.studies.engine import Running, run_cases

TIE = 1e-6  # objectives closer than this, relatively, are the same


def compare(
    scenario: Scenario,
    batteries: Sequence[str] = ("vrb", "li-ion"),
    *,
    swap: str | None = None,
    **running: Unpack[Running],
) -> pd.DataFrame:
    """A row for each battery model, or "none", over the scenario's one horizon.

    A model brings its own figures; the scenario's bounds stay. `wins` marks the least objective, and
    `above_best` and `above_best_share` say how far each is from it. Where the scenario lists several
    batteries, `swap` names the one that takes each model, and the others stay.
    """
    swapped = swapped_battery(scenario, () if batteries is None else batteries, swap)
    cases = [Case({"battery": name}, {f"{swapped}.model": name}) for name in batteries]
    table = run_cases(scenario, cases, len(cases), **running)
    table.attrs |= {"swapped": swapped, "models": list(batteries)}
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


def swapped_battery(scenario: Scenario, batteries: Sequence[str] | None, swap: str | None) -> str:
    """The key of the battery that takes each of the models, if any are named."""
    require_scenario(scenario)
    if batteries is None:
        if swap is not None:
            raise InputError(f"--swap {swap} needs models to put in its place. Name each with --battery.")
        return "battery"
    keys = {section.name: key for key, section in assets_of(scenario, "battery").items()}
    if swap is None and len(keys) > 1:
        raise InputError(
            f"battery is a list of {', '.join(keys)}. Say which one takes each model, as in --swap "
            f"{next(iter(keys))} (in Python, swap=). The others stay as they are."
        )
    if swap is not None and swap not in keys:
        remedy = f"Give one of: {', '.join(keys)}." if len(keys) > 1 else "Leave it out."
        raise InputError(f"--swap {swap}: the scenario has no battery of that name. {remedy}")
    key = next(iter(keys.values()), "battery") if swap is None else keys[swap]
    _require_comparable(scenario, batteries, key)
    return key


def _require_comparable(scenario: Scenario, batteries: Sequence[str], key: str) -> None:
    """Refuse unknown models, and models priced in different currencies."""
    if isinstance(batteries, str) or not len(batteries) or len(set(batteries)) < len(batteries):
        raise InputError(
            "Give a list of different battery models, such as vrb and li-ion. `sizing models` lists them."
        )
    currencies = {name: with_overrides(scenario, {f"{key}.model": name})[0].currency for name in batteries}
    if len(set(currencies.values()) - {None}) > 1:
        priced = ", ".join(f"{name} in {currency}" for name, currency in currencies.items() if currency)
        raise InputError(
            f"The models are priced in different currencies ({priced}). Set currency and "
            f"{key}.exchange_rate, with the foreign one as {key}.model."
        )
