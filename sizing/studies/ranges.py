"""The range of one uncertain input."""

import math
import re
from dataclasses import dataclass, replace
from typing import Any

from sizing.errors import InputError
from sizing.scenario.assets import value_of
from sizing.scenario.faults import takes_whole_numbers
from sizing.scenario.fields import shown, signed_share
from sizing.scenario.scenario import Scenario
from sizing.studies.cases import label_of


@dataclass(frozen=True)
class Range:
    """Uniform between two points, triangular over three, or equally likely choices."""

    key: str
    points: tuple[float, ...] = ()
    choices: tuple[Any, ...] = ()
    is_relative: bool = False
    is_whole: bool = False

    @classmethod
    def of(cls, key: str, spec: Any) -> "Range":
        """From a tuple, a list of choices, or text such as "200:400" or "+-20%"."""
        is_whole = takes_whole_numbers(key, Scenario)
        if isinstance(spec, str) and (spread := re.fullmatch(r"\s*(?:\+/?-|\u00b1)(.+)", spec)):
            share = signed_share(spread[1], key)
            if 0 < share < 1:
                return cls(key, (1 - share, 1 + share), is_relative=True, is_whole=is_whole)
        elif isinstance(spec, list) and spec:
            return cls(key, choices=tuple(spec))
        elif isinstance(spec, str | tuple):
            parts = re.split(r":|\.\.", spec) if isinstance(spec, str) else spec
            points = tuple(signed_share(part, key) for part in parts) if len(parts) in (2, 3) else ()
            if points and points == tuple(sorted(points)) and points[0] < points[-1]:
                return cls(key, points, is_whole=is_whole)
        raise InputError(
            f"{key}: found {shown(spec)}. Give LOW:HIGH or LOW:LIKELIEST:HIGH in rising order, +-20%, or a "
            "list of choices."
        )

    def around(self, scenario: Scenario) -> "Range":
        """With a percentage turned into the values on either side of the scenario's own."""
        if not self.is_relative:
            return self
        own = value_of(scenario, self.key)
        own = getattr(own, "flat", own)  # a price that is one number
        if isinstance(own, bool) or not isinstance(own, int | float) or own == 0:
            raise InputError(f"{self.key} is 0 or has no number to move by a percentage. Give LOW:HIGH.")
        return replace(self, points=tuple(sorted(own * point for point in self.points)), is_relative=False)

    def at(self, quantile: float) -> Any:
        """The value with that share of the draws below it."""
        if self.choices:
            return self.choices[int(quantile * len(self.choices))]
        low, *peak, high = self.points
        if peak:
            rising = (peak[0] - low) / (high - low)
            if quantile < rising:
                quantile = math.sqrt(quantile * rising)
            else:
                quantile = 1 - math.sqrt((1 - quantile) * (1 - rising))
        elif self.is_whole:  # both ends are as likely as the numbers between
            return round(low) + math.floor(quantile * (round(high) - round(low) + 1))
        value = low + quantile * (high - low)
        return round(value) if self.is_whole else value

    def __str__(self) -> str:
        if self.choices:
            return (
                f"{self.key} is one of {', '.join(str(label_of(each)) for each in self.choices)}, and "
                "never between"
            )
        if self.is_relative:
            return f"{self.key} is uniform within {100 * (self.points[1] - 1):g} % of its own value"
        low, *peak, high = self.points
        shape = f"triangular about {peak[0]:g}," if peak else "uniform"
        return f"{self.key} is {shape} from {low:g} to {high:g}"
