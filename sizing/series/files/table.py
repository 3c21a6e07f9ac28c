"""A table of text: its columns, and the lines around them."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field, replace

from sizing.series.calendar import Ints
from sizing.series.files.dates import plain
from sizing.series.files.words import words_of

TIME_KINDS = ("stamp", "date", "time")
LONGEST_NAME = 300


@dataclass(frozen=True)
class Column:
    """`kind` is what most cells hold: one of `TIME_KINDS`, "number", "text" or "blank"."""

    name: str
    kind: str
    cells: Sequence[str] = field(repr=False)
    unit_text: str = ""
    position: int = 0  # in the sheet, from 1
    aliases: tuple[str, ...] = ()  # the rows of a header that has several

    @property
    def words(self) -> str:
        """The name in plain lower-case words."""
        return words_of(self.name)

    @property
    def bare_name(self) -> str:
        """The name without its unit."""
        return re.sub(r"\s*[\[(].*|[ _](?:\S{1,4}/)?[km]?wh?$", "", self.name, flags=re.I)


@dataclass(frozen=True)
class Table:
    """Columns of text; `margin` holds the rows above and below them."""

    columns: list[Column]
    lines: Sequence[int]
    margin: list[list[str]]
    format: str
    separator: str = ","
    decimal: str | None = None

    @property
    def margin_text(self) -> str:
        """The titles and footers, a line each."""
        return "\n".join(" ".join(row)[:LONGEST_NAME].strip() for row in self.margin)

    def without(self, others: Sequence[Column]) -> list[Column]:
        """The columns but for some, which may have twins that look the same."""
        return [column for column in self.columns if not any(column is other for other in others)]

    def rows(self, which: Ints) -> "Table":
        """Some rows, in a given order."""
        picked = which.tolist()
        columns = [replace(column, cells=[column.cells[row] for row in picked]) for column in self.columns]
        return replace(self, columns=columns, lines=[self.lines[row] for row in picked])


def named_column(columns: Sequence[Column], wanted: str) -> Column | None:
    """The one column with this name, with or without its unit, or at this position."""
    key = plain(wanted)
    matches = (
        [column for column in columns if column.name == wanted],
        [column for column in columns if plain(column.name) == key],
        [column for column in columns if key in map(plain, (column.bare_name, *column.aliases))],
        [column for column in columns if column.position and str(column.position) == wanted],
    )
    return next((found[0] for found in matches if len(found) == 1), None)
