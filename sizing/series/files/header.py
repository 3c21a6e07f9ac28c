"""The names and units of a table's columns, from the rows above it."""

import re
from dataclasses import dataclass

from sizing.series.files.numbers import kind_of
from sizing.series.files.table import LONGEST_NAME
from sizing.series.files.units import is_bare_unit


@dataclass(frozen=True)
class Header:
    """Each column's name, other names and unit text, and how many rows they took."""

    names: list[str]
    aliases: list[tuple[str, ...]]
    units: list[str]
    rows: int


def header_of(above: list[list[str]], kinds: list[str], width: int, separator: str) -> Header:
    """The last row of names, with a row of units below it and the rows above that complete it."""
    rows = [[" ".join(cell[:LONGEST_NAME].split()) for cell in row] for row in above[-5:]]
    if rows and separator == " " and len(rows[-1]) == width - 1 and kinds[:2] == ["date", "time"]:
        rows[-1].insert(0, rows[-1][0])  # one name over a stamp that the space split
    rows = [(row + [""] * width)[:width] for row in rows]
    units, used = [""] * width, 0
    numeric = [at for at, kind in enumerate(kinds[:width]) if kind == "number"]
    if len(rows) > 1 and is_bare_unit(rows[-1][0]) and _is_alone(rows[-1], numeric):
        units, used = [rows.pop()[0]] * width, 1
    elif len(rows) > 1 and _is_units_row(rows[-1], rows[-2], kinds):
        units, used = rows.pop(), 1
    if not rows or _is_title(rows[-1], kinds):
        return Header([""] * width, [()] * width, units, used)
    own = names = [name.lstrip("# ") for name in rows.pop()]
    for row in reversed(rows):  # a header of several rows leaves holes and twins, which those above settle
        if sum(map(bool, row)) < 2:
            continue
        if any(not name and kind != "blank" for name, kind in zip(names, kinds, strict=False)):
            is_whole = all(names[at] for at in numeric)
            names = [name or upper for name, upper in zip(names, row, strict=True)]
            if not is_whole:
                continue
        if len({names[at] for at in numeric}) < len({(row[at], names[at]) for at in numeric if row[at]}):
            names = [f"{row[at]} {name}".strip() if at in numeric else name for at, name in enumerate(names)]
    aliases = [
        (name.removesuffix(last).strip(), last) * (name != last)
        for name, last in zip(names, own, strict=True)
    ]
    return Header(names, aliases, units, used + 1)


def _is_alone(row: list[str], numeric: list[int]) -> bool:
    """Whether a row's first cell has nothing beside it over the values."""
    return not any(row[at] for at in numeric) or (numeric[1:] != [] and not any(row[1:]))


def _is_title(row: list[str], kinds: list[str]) -> bool:
    """One cell, which is not over a column of values."""
    over = [kind for cell, kind in zip(row, kinds, strict=False) if cell]
    return len(kinds) > 1 and len(over) < 2 and over != ["number"]


def _is_units_row(row: list[str], upper: list[str], kinds: list[str]) -> bool:
    values = [(cell, name) for cell, name, kind in zip(row, upper, kinds, strict=False) if kind == "number"]
    has_unit = any(is_bare_unit(cell) or re.fullmatch(r"\[.*\]|\(.*\)|\W+C?", cell) for cell, _ in values)
    return has_unit and all(kind_of(name) in ("text", "time") and len(cell) <= 16 for cell, name in values)
