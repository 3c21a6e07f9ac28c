"""The look that every figure shares."""

import html
from collections.abc import Iterable
from typing import Any

import plotly.graph_objects as go

from sizing.components import ASSETS
from sizing.report.words import printable
from sizing.results.sizes import RENEWABLES, STORES

# Okabe and Ito's colours, which stay apart for colour-blind readers.
BLUE, ORANGE, GREEN, RED, PURPLE, SKY = "#0072b2", "#e69f00", "#009e73", "#d55e00", "#cc79a7", "#56b4e9"
INK, GREY, PALE = "#1c2530", "#8793a1", "#f3dfae"
COLOURS = (BLUE, ORANGE, GREEN, RED, PURPLE, SKY, GREY, INK)
COST_SCALE = ((0, "#fffbe6"), (0.35, "#c4e5d3"), (0.7, "#7fb8d6"), (1, "#5580b8"))
# For the kinds, or the assets, of one role in their order.
SOURCE_COLOURS = (ORANGE, "#332288", "#8c510a", "#999933", "#882255")
STORE_COLOURS = (GREEN, "#00573f", "#5fb760", "#2a7f8e")
BACKUP_COLOURS = (PURPLE, "#7b3f74", "#e8b7d4")

_AXIS = {
    "automargin": True,
    "gridcolor": "#e6e9ee",
    "zerolinecolor": GREY,
    "exponentformat": "none",
    "separatethousands": True,
    "hoverformat": ",.4~r",
    "ticklabelstandoff": 3,
}


def colour_of(kind: str, place: int | None = None) -> str:
    """A kind's own colour; or that of the asset at `place` among those of its role."""
    roles = ((RENEWABLES, SOURCE_COLOURS), (STORES, STORE_COLOURS))
    others = tuple(each for each in ASSETS if each not in RENEWABLES + STORES)
    kinds, colours = next((role for role in roles if kind in role[0]), (others, BACKUP_COLOURS))
    return colours[(kinds.index(kind) if place is None else place) % len(colours)]


def plain(text: object) -> str:
    """Text that Plotly shows as it is, with no tag, template or formula."""
    return html.escape(printable(text), quote=False).replace("$", "&#36;").replace("%{", "%&#123;")


def chart(traces: Iterable[Any], title: str, x_title: str, y_title: str, **layout: Any) -> go.Figure:
    """A figure in the house style. The titles are plain text."""
    return go.Figure(
        list(traces),
        {
            "template": {},
            "title": {"text": plain(title), "x": 0.01},
            "xaxis": _AXIS | {"title": {"text": plain(x_title), "standoff": 8}},
            "yaxis": _AXIS | {"title": {"text": plain(y_title), "standoff": 8}},
            "font": {"family": "system-ui, Segoe UI, Helvetica, Arial, sans-serif", "size": 12, "color": INK},
            "colorway": COLOURS,
            "legend": {"orientation": "h", "yref": "container", "y": 0, "x": 0, "traceorder": "normal"},
            "margin": {"l": 10, "r": 14, "t": 70 if title else 14, "b": 10},
            "hoverlabel": {"namelength": -1},
            "paper_bgcolor": "white",
            "plot_bgcolor": "white",
        },
    ).update_layout(**layout)


def explained(figure: go.Figure, note: str) -> go.Figure:
    """The figure with a line that a page sets under its title."""
    return figure.update_layout(meta={"note": note})


def colour_bar(title: str) -> dict[str, Any]:
    """One that is narrow enough for a phone."""
    return {
        "title": {"text": plain(title), "side": "right"},
        "thickness": 10,
        "xpad": 4,
        "outlinewidth": 0,
        "exponentformat": "none",
        "separatethousands": True,
    }


def synthetic_note(notes: Iterable[str]) -> str:
    """A label for whatever the notes say is synthetic; or nothing."""
    said = [note for note in notes if "synthetic" in note]
    what = [name for name in ("load", "weather") if any(note.startswith(f"The {name} is") for note in said)]
    return f"Synthetic {' and '.join(what)}." if what else ""


def labelled(figure: go.Figure, notes: Iterable[str]) -> go.Figure:
    """The figure, marked if its data is synthetic, since it may travel without its report."""
    if note := synthetic_note(notes):
        figure.update_layout(title_subtitle_text=note, margin_t=70)
    return figure
