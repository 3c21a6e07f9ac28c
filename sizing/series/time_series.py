"""A regular series with its place in time."""

from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from sizing.scenario.arrays import Floats
from sizing.scenario.sources import PvSource, Site
from sizing.series.calendar import (
    DAY_S,
    HOUR_S,
    YEAR_S,
    Ints,
    in_year,
    midnight_s,
    stamp,
    whole_years,
    year_of,
)
from sizing.series.clock import Clock
from sizing.series.notes import Notes

# What the data says of its calendar: real dates; dates but no year; nothing; only the time of day;
# or twelve monthly totals.
Dating = Literal["dated", "typical", "none", "day", "months"]


@dataclass(frozen=True)
class TimeSeries:
    """Each value is a mean over its step: kW, kW for each kWp, a price, or a row of weather."""

    values: Floats
    start_s: int  # standard time
    step_s: int
    clock: Clock
    dating: Dating
    name: str  # the file, or the scenario key
    key: str  # the section whose keys control the reading
    site: Site | None = None
    from_code: bool = False

    @property
    def is_solar(self) -> bool:
        """Whether it is a PV array's."""
        return self.key.partition(".")[0] == PvSource.SECTION

    @property
    def asset(self) -> str:
        """What a message calls the asset whose output this is."""
        return "PV" if self.key == PvSource.SECTION else self.key

    @property
    def rating_unit(self) -> str:
        """What that output is for each of."""
        return "kWp" if self.is_solar else "kW"

    @property
    def span_s(self) -> int:
        """From the first step's start to the last step's end."""
        return len(self.values) * self.step_s

    @property
    def end_s(self) -> int:
        """The last step's end."""
        return self.start_s + self.span_s

    @property
    def starts_s(self) -> Ints:
        """Each step's start, on standard time."""
        return self.start_s + self.step_s * np.arange(len(self.values))

    @property
    def whole_years(self) -> int:
        """How many years it spans, or 0 where that is not a whole number."""
        return whole_years(self.span_s)

    @property
    def years(self) -> float:
        """What its totals are divided by."""
        return self.whole_years or self.span_s / YEAR_S

    @property
    def total(self) -> float:
        """The sum of value x hours."""
        return float(self.values.sum()) * self.step_s / HOUR_S

    @property
    def extent(self) -> str:
        """The span on the wall clock, for a message."""
        first_s, last_s = self.clock.wall_s(np.array([self.start_s, self.end_s]))
        return f"{stamp(first_s)} to {stamp(last_s)}"

    def on(self, clock: Clock) -> "TimeSeries":
        """The same instants on another clock. A series with no zone keeps its stamps."""
        known = self.clock.offset_s is not None and clock.offset_s is not None
        shift_s = (clock.offset_s or 0) - (self.clock.offset_s or 0) if known else 0
        return replace(self, start_s=self.start_s + shift_s, clock=clock)

    def in_whole_years(self, notes: Notes) -> "TimeSeries":
        """Without the part year at its ends, which would count some seasons twice."""
        if self.whole_years or self.span_s < YEAR_S:
            return self
        if self.from_code:
            notes.warn(f"{self.name} spans {self.years:.2f} years, so some seasons count more than others.")
            return self
        # Calendar years where as many fit; otherwise from the first midnight, or the first step.
        new_year_s = int(midnight_s(year_of(self.start_s - 1) + 1))
        starts_s = (new_year_s, -(-self.start_s // DAY_S) * DAY_S, self.start_s)
        start_s, end_s = max(
            (self._years_from(start_s) for start_s in starts_s), key=lambda s: (s[1] - s[0]) // YEAR_S
        )
        if end_s == start_s:
            end_s = start_s + YEAR_S  # 365 days of a leap year
        first, count = -((self.start_s - start_s) // self.step_s), (end_s - start_s) // self.step_s
        kept = replace(
            self, values=self.values[first : first + count], start_s=self.start_s + first * self.step_s
        )
        notes.warn(f"{self.name} runs from {self.extent}. Only whole years are used: {kept.extent}.")
        return kept

    def _years_from(self, start_s: int) -> tuple[int, int]:
        ends_s = in_year(np.int64(start_s), year_of(start_s) + np.arange(self.span_s // YEAR_S + 1))
        return start_s, int(ends_s[ends_s <= self.end_s].max(initial=start_s))
