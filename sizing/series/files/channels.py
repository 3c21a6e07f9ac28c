"""A channel is one series in a file: a column, or the rows of one register in it."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from sizing.errors import InputError
from sizing.scenario.arrays import Floats
from sizing.series.calendar import HOUR_S, Ints
from sizing.series.files.counter import is_counter
from sizing.series.files.days import coded
from sizing.series.files.facts import Facts
from sizing.series.files.numbers import quiet_numbers
from sizing.series.files.quantity import unit_texts
from sizing.series.files.request import Request
from sizing.series.files.stamps import Stamps, runs_backwards
from sizing.series.files.table import Column, Table
from sizing.series.files.units import Unit, power_unit
from sizing.series.files.words import IDENTITY, Flow, flow_of, words_of

_MOST_REGISTERS = 200


@dataclass(frozen=True, eq=False)
class Channel:
    """Its properties only help to choose: they note nothing and refuse nothing."""

    table: Table
    stamps: Stamps
    column: Column
    facts: Facts
    request: Request
    register: str | None = None

    @property
    def name(self) -> str:
        """What the file calls it."""
        return self.column.name if self.register is None else self.register.strip()

    @cached_property
    def words(self) -> str:
        """The name in plain lower-case words."""
        return words_of(self.name)

    @cached_property
    def flow(self) -> Flow | None:
        """What its name says that it is."""
        return "other" if flow_of(words_of(self.column.unit_text)) == "other" else flow_of(self.words)

    @cached_property
    def unit(self) -> Unit | None:
        """The unit that the file states."""
        try:
            texts = unit_texts(self.column, self.table, self.facts, self.request)
        except InputError:
            return None
        return next(filter(None, map(power_unit, texts)), None)

    @cached_property
    def values(self) -> Floats:
        """The numbers, row by row."""
        return quiet_numbers(self.column, self.table, self.request)

    @cached_property
    def order(self) -> Ints:
        """The rows, oldest first."""
        return np.argsort(self.stamps.wall_s, kind="stable")

    @cached_property
    def counts(self) -> bool:
        """Whether it is a running total."""
        try:
            may_count = self.unit is None or self.unit.is_energy
            return may_count and is_counter(self.values[self.order], self.request)
        except InputError:
            return False

    @cached_property
    def step_s(self) -> int:
        """The least spacing of its stamps; 0 where it has none."""
        gaps_s = np.diff(np.unique(self.stamps.wall_s))
        return int(gaps_s.min()) if gaps_s.size and self.stamps.dating != "none" else 0

    @cached_property
    def rough_kw(self) -> Floats:
        """Each row as power, to compare channels by. A blank is 0, and no unit is taken as kWh."""
        values = self.values.copy()
        known = self.order[~np.isnan(values[self.order])]
        if known.size and (self.counts or (np.ptp(values[known]) == 0 and values[known[0]] > 100)):
            values[known] = np.diff(values[known], prepend=values[known[0]]).clip(0)
        hours = (self.step_s or HOUR_S) / HOUR_S if self.unit is None or self.unit.is_energy else 1.0
        return np.asarray(np.nan_to_num(values) * (self.unit.factor if self.unit else 1.0) / hours)

    def registers(self, labels: Column) -> list["Channel"]:
        """A channel for each name in a column of registers."""
        names, codes = coded(labels.cells)
        at = next(at for at, column in enumerate(self.table.columns) if column is self.column)
        groups = (np.flatnonzero(codes == code) for code in range(len(names)))
        parts = ((self.table.rows(rows), self.stamps.rows(rows)) for rows in groups)
        return [
            replace(self, table=table, stamps=stamps, column=table.columns[at], register=name)
            for name, (table, stamps) in zip(names, parts, strict=True)
        ]


def register_columns(table: Table, stamps: Stamps) -> list[Column]:
    """The columns that say which register a row belongs to, where the rows are of several."""
    labelling = [
        column
        for column in table.without(stamps.used)
        if column.kind == "text" or (column.kind == "number" and re.search(IDENTITY, column.words))
        if 1 < len(set(column.cells)) <= _MOST_REGISTERS
    ]
    found = [column for column in labelling if _names_flows(column)][:1]
    if stamps.dating == "none" or not labelling:
        return found

    def repeats(columns: list[Column]) -> int:
        rows = zip(stamps.wall_s.tolist(), *(column.cells for column in columns), strict=True)
        return len(stamps.wall_s) - len(set(rows))

    # Then whichever tell apart the rows that still share a stamp.
    while (left := repeats(found)) > 0.05 * len(stamps.wall_s):
        best = min(labelling, key=lambda column: (repeats([*found, column]), not any(_flows(column))))
        if repeats([*found, best]) > 0.7 * left:
            break
        found.append(best)
    return found


def _flows(column: Column, is_alone: bool = False) -> set[Flow | None]:
    return {flow_of(words_of(name), is_alone) for name in set(column.cells) if name.strip()}


def _names_flows(column: Column) -> bool:
    """Whether the rows are of several sensors, or of import and export, though no stamp may come twice."""
    flows = _flows(column)
    is_two_way = bool(flows & {"export", "generation"}) and bool(flows & {"import", "consumption"})
    is_two_way |= None in flows and "export" in _flows(column, is_alone=True)
    return is_two_way or column.words == "entity id"


def shared_rows(channels: Sequence[Channel]) -> tuple[Stamps, list[Ints]] | None:
    """One set of stamps for several channels, and where each one's rows go. None if their steps differ."""
    every = [channel.stamps for channel in channels]
    if all(stamps is every[0] for stamps in every):
        return every[0], [np.arange(len(every[0].lines))] * len(every)
    steps_s = {channel.step_s for channel in channels if len(channel.stamps.lines) > 1}
    wall_s = np.concatenate([stamps.wall_s for stamps in every])
    offsets = [stamps.offsets_s for stamps in every if stamps.offsets_s is not None]
    is_alike = len({(stamps.dating, stamps.marks, stamps.offsets_s is None) for stamps in every}) == 1
    if not is_alike or len(steps_s) != 1 or 0 in steps_s or np.ptp(wall_s % min(steps_s)):
        return None
    offsets_s = np.concatenate(offsets) if offsets else None
    keys = np.concatenate([_instants(stamps) for stamps in every])
    _, first, places = np.unique(keys, return_index=True, return_inverse=True)
    lines = np.concatenate([stamps.lines for stamps in every])
    shared = replace(every[0], wall_s=wall_s, lines=lines, offsets_s=offsets_s).rows(first)
    return shared, np.split(places, np.cumsum([len(stamps.lines) for stamps in every])[:-1])


def _instants(stamps: Stamps) -> Ints:
    """A key for each row that sorts by time, and tells the two passes of a repeated stamp apart."""
    times_s = stamps.wall_s - (0 if stamps.offsets_s is None else stamps.offsets_s)
    rows = np.arange(len(times_s))
    order = np.lexsort((-rows if runs_backwards(times_s) else rows, times_s))
    passes = np.empty_like(rows)
    passes[order] = rows - np.searchsorted(times_s[order], times_s[order])
    return np.asarray(times_s * 2**22 + passes)


def side_by_side(values: Sequence[Floats], places: Sequence[Ints], rows: int) -> Floats:
    """Row x channel, with NaN where a channel has no such row."""
    matrix = np.full((rows, len(values)), np.nan)
    for at, (own, place) in enumerate(zip(values, places, strict=True)):
        matrix[place, at] = own
    return matrix
