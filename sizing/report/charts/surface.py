"""The cost over PV and battery size."""

from typing import Any

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from sizing.report.charts.basic import require_columns
from sizing.report.charts.operation import require_result
from sizing.report.charts.style import (
    COST_SCALE,
    GREY,
    INK,
    RED,
    chart,
    colour_bar,
    explained,
    labelled,
    plain,
)
from sizing.report.headline import units_of
from sizing.report.labels import label_of
from sizing.report.words import Units
from sizing.results.result import Result

_SLACK = 1e-6  # a target of 100 % is met on a plateau, whose edge lies just below it
_SHADE = "rgba(255,255,255,0.5)"


def surface(table: pd.DataFrame, result: Result | None = None) -> go.Figure:
    """The table of `sizing.studies.surface`, with the target, and a result's design and neighbours."""
    require_columns(
        table, ["lowest_self_sufficiency", "within_bounds"], "Give the table of sizing.studies.surface."
    )
    attrs, objective = table.attrs, table.attrs["objective"]
    design = attrs["design"] if result is None else vars(require_result(result).design)
    units = (
        Units.suiting(design["pv_kw"] or table["pv_kw"].max(), attrs["currency"])
        if result is None
        else units_of(result)
    )
    is_map = table["battery_kwh"].nunique() > 1
    y_key, y_scale = ("battery_kwh", units.per_kw) if is_map else (objective, 1.0)
    figure = chart([], "Cost surface", label_of("pv_kw", units), label_of(y_key, units), showlegend=True)

    def mark(rows: pd.DataFrame, name: str, **marker: Any) -> None:
        if len(rows):
            x, y = (rows["pv_kw"] * units.per_kw).tolist(), (rows[y_key].astype(float) * y_scale).tolist()
            hover = [plain(units.money(v) if objective == "npc" else units.price(v)) for v in rows[objective]]
            figure.add_scatter(
                x=x, y=y, name=name, mode="markers", marker=marker, hovertext=hover, cliponaxis=False
            )

    if is_map:
        note = _draw_map(figure, table, units)
    else:
        costs = table[objective].tolist()
        figure.add_scatter(
            x=(table["pv_kw"] * units.per_kw).tolist(), y=costs, mode="lines", showlegend=False
        )
        mark(
            table[~table["meets_targets"]],
            "Misses the target",
            symbol="x-thin",
            size=7,
            line={"color": RED, "width": 1.5},
        )
        note = "The cost of each size of PV."
    mark(table[~table["within_bounds"]], "Outside the size limits", size=4, color=GREY)
    if result is None:
        distance = (table["pv_kw"] - design["pv_kw"]).abs() + (
            table["battery_kwh"] - design["battery_kwh"]
        ).abs()
        centre = table.loc[[distance.idxmin()]]
        is_on_grid = np.allclose(
            centre[["pv_kw", "battery_kwh"]].iloc[0], [design["pv_kw"], design["battery_kwh"]]
        )
        value = centre[objective].iloc[0] if is_on_grid else np.nan
        name = "The design"
    else:
        near = result.neighbours[result.neighbours["moved"].isin(["pv_kw", "battery_kwh"])]
        mark(near[near["feasible"]], "Neighbours", size=7, color=INK)
        mark(
            near[~near["feasible"]],
            "Neighbours that fall short",
            size=7,
            color="white",
            line={"color": INK, "width": 1.2},
        )
        value = getattr(result.metrics, objective)
        name = "The optimum" if result.solver.status == "optimal" else "This design"
    mark(
        pd.DataFrame([design | {objective: value}]),
        name,
        symbol="star",
        size=17,
        color=RED,
        line={"color": "white", "width": 1},
    )
    note += " The generator keeps its rating." * bool(design["generator_kw"])
    return labelled(explained(figure, note), [*attrs["warnings"], *attrs["assumptions"]])


def _draw_map(figure: go.Figure, table: pd.DataFrame, units: Units) -> str:
    """Add the costs and the boundaries, and say how to read them."""
    attrs, costs = table.attrs, table[table.attrs["objective"]]

    def grid(values: "pd.Series[float]") -> dict[str, Any]:
        cells = table.assign(z=values).pivot(index="battery_kwh", columns="pv_kw", values="z")
        x, y = ((axis.to_numpy(float) * units.per_kw).tolist() for axis in (cells.columns, cells.index))
        return {"x": x, "y": y, "z": cells.to_numpy().tolist()}

    # A sliver of PV costs a fortune for each kWh, and would take up the whole scale.
    axes = grid(costs)
    figure.add_contour(
        **axes,
        zmin=costs.min(),
        zmax=costs.quantile(0.85),
        ncontours=16,
        colorscale=COST_SCALE,
        colorbar=colour_bar(label_of(attrs["objective"], units)),
        line={"width": 0.4, "color": "white"},
        hovertemplate="PV %{x}, battery %{y}: %{z:,.4~r}<extra></extra>",
    )
    margins = {
        f"Self-sufficiency of {100 * attrs['target']:g} %": table["lowest_self_sufficiency"]
        - attrs["target"],
        f"Unserved load of {100 * attrs['max_unmet']:g} %": attrs["max_unmet"] - table["unmet_share"],
    }
    margins = {name: margin for name, margin in margins.items() if margin.min() < -_SLACK}
    if attrs["max_unmet"] >= 1 - attrs["target"] - _SLACK and len(margins) > 1:
        margins.popitem()  # the first implies it
    if not attrs["target"]:
        margins = {name: margin for name, margin in margins.items() if name.startswith("Unserved")}
    # A dispatch that uses all that the target allows leaves no slope to interpolate along.
    is_rough = any((margin.abs() <= _SLACK).sum() > 2 for margin in margins.values())
    for (name, margin), dash in zip(margins.items(), ("solid", "dash"), strict=False):
        figure.add_contour(
            **grid(margin),
            name=name,
            contours={"type": "constraint", "operation": ">", "value": -_SLACK},  # the rest is shaded
            fillcolor=_SHADE,
            line={"color": RED, "width": 2, "dash": dash, "smoothing": 0 if is_rough else 1},
            hoverinfo="skip",
        )
    figure.update_xaxes(range=[axes["x"][0], axes["x"][-1]], showgrid=False, zeroline=False)
    figure.update_yaxes(range=[axes["y"][0], axes["y"][-1]], showgrid=False, zeroline=False)
    figure.update_layout(height=460)
    hours = float((table["battery_kwh"] / table["battery_kw"]).median())
    note = (
        "Paler is cheaper, and the darkest blue includes all that is dearer still. Each battery lasts "
        f"{hours:.1f} hours at full power. Interpolated between {len(table):,} designs."
    )
    if is_rough:
        return (
            f"{note} The red line joins the last that meet the target; the true limit lies a little beyond."
        )
    return f"{note} Designs on the faded side of the red line miss the target." if margins else note
