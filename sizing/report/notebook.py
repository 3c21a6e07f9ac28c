"""A result in a notebook: plain HTML, which needs no script and takes the notebook's own style."""

from sizing.report import markup
from sizing.report.assets import assets_table
from sizing.report.headline import (
    answer,
    levelized_lines,
    outcome_lines,
    proof,
    saving_lines,
    shortfall_lines,
    size_lines,
    units_of,
)
from sizing.report.words import UNDEFINED
from sizing.results.result import Result


def result_html(result: Result) -> str:
    """The answer, each figure with its meaning, and the notes."""
    assets = assets_table(result, units_of(result))
    lines = (size_lines(result) if assets is None else []) + levelized_lines(result) + outcome_lines(result)
    lines += shortfall_lines(result) + saving_lines(result)
    left = 'style="text-align:left"'
    rows = "".join(
        f'<tr><th {left}>{markup.text(line.label)}</th><td style="text-align:right;white-space:nowrap">'
        f"{markup.text(line.value)}</td><td {left}>{markup.text(line.meaning)}</td></tr>"
        for line in lines
        if line.value != UNDEFINED
    )
    # The classes keep a notebook from reading the text between two dollar signs as a formula.
    return (
        f'<div class="tex2jax_ignore mathjax_ignore"><p><b>{markup.text(answer(result))}</b> '
        f"{markup.text(proof(result))}</p>{'' if assets is None else markup.table(assets).source}"
        f"<table>{rows}</table>"
        f"{markup.notes(result.warnings, result.assumptions).source}</div>"
    )
