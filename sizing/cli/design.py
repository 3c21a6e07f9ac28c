"""`sizing run` and `sizing evaluate`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

import sizing
from sizing.cli.console import say_notes, with_progress
from sizing.cli.options import AsJson, Debug, Out, ScenarioFile, Settings, Xlsx, scenario_from
from sizing.cli.showing import require_out, saving

if TYPE_CHECKING:
    from sizing.results.result import Result


def run(
    scenario: ScenarioFile,
    settings: Settings = None,
    as_json: AsJson = False,
    out: Out = None,
    xlsx: Xlsx = False,
    debug: Debug = False,
) -> None:
    """Find the optimum, its metrics and its neighbours."""
    loaded = scenario_from(scenario, settings)
    require_out(out, "result", xlsx)
    _show(with_progress("Solving", lambda: sizing.optimize(loaded)), as_json, out, xlsx)


def evaluate(
    scenario: ScenarioFile,
    pv_kw: Annotated[float, typer.Option(help="The array's rating.")],
    battery_kwh: Annotated[float, typer.Option(help="The battery's nameplate energy.")] = 0.0,
    battery_kw: Annotated[float, typer.Option(help="The battery's AC power.")] = 0.0,
    generator_kw: Annotated[float, typer.Option(help="The generator's rating.")] = 0.0,
    settings: Settings = None,
    as_json: AsJson = False,
    out: Out = None,
    xlsx: Xlsx = False,
    debug: Debug = False,
) -> None:
    """Give the metrics and neighbours of a design of your own."""
    loaded, design = (
        scenario_from(scenario, settings),
        sizing.Design(pv_kw, battery_kwh, battery_kw, generator_kw),
    )
    require_out(out, "result", xlsx)
    _show(with_progress("Evaluating", lambda: sizing.evaluate(loaded, design)), as_json, out, xlsx)


def _show(result: "Result", as_json: bool, out: Path | None, xlsx: bool) -> None:
    from sizing.report.exports import json_text, result_files
    from sizing.report.terminal import summary

    with saving(out, "result", lambda: result_files(result, xlsx)):
        say_notes([], result.assumptions)  # first, so that they do not push the answer off the screen
        print(json_text(result.to_dict()) if as_json else f"{summary(result)}\n", end="")
        say_notes(result.warnings)
