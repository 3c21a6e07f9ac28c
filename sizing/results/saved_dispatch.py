"""The dispatch of a result that was read from a file."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd

from sizing.errors import InputError, SizingError
from sizing.finance.periods import periods_of
from sizing.results.provenance import Provenance, files_of
from sizing.results.running import given, problem_of
from sizing.results.summary import Energy
from sizing.scenario.design import Design
from sizing.scenario.scenario import Scenario
from sizing.series.clock import Clock

_FLOWS = (
    *("load", "production", "direct", "charge", "discharge"),
    *("grid_charge", "import", "export", "generator", "unmet"),
)


@dataclass(frozen=True)
class SavedDispatch:
    """Finds the table when called. Wherever it comes from, it must add up to the result's own totals."""

    path: Path
    scenario: Scenario
    design: Design
    energy: Energy
    provenance: Provenance

    def __call__(self) -> pd.DataFrame:
        faults = []
        for what, find in (("dispatch.csv cannot be used", self._read), ("It cannot be redone", self._redo)):
            try:
                return self._checked(find())
            except (SizingError, OSError, ValueError, LookupError, TypeError) as error:
                faults.append(f"{what}: {str(error).rstrip('.')}.")
        raise InputError(
            f"{self.path}: the dispatch is not available. {' '.join(faults)} Put this run's "
            "dispatch.csv beside it, or restore its input files."
        )

    def _read(self) -> pd.DataFrame:
        file = self.path.with_name("dispatch.csv")
        if not file.is_file():
            raise InputError("it is not there")
        table, zone = pd.read_csv(file), self.provenance.timeline.timezone
        times = pd.DatetimeIndex(pd.to_datetime(table.pop("time"), format="ISO8601", utc=zone is not None))
        times = times.tz_convert(Clock.named(zone, int(times[0].timestamp())).tzinfo) if zone else times
        return table.astype(float).astype({"period": "int64"}).set_axis(times.as_unit("s"))

    def _redo(self) -> pd.DataFrame:
        problem = problem_of(self.scenario)
        for entry in set(files_of(self.scenario, problem.inputs)) - set(self.provenance.files):
            raise InputError(f"{entry.file} has changed")
        return given(problem, self.design).dispatch()

    def _checked(self, table: pd.DataFrame) -> pd.DataFrame:
        timeline, periods = self.provenance.timeline, periods_of(self.scenario, self.scenario.project.ageing)
        if (
            len(table) != timeline.steps * len(periods)
            or table.isna().any(axis=None)
            or "stored_kwh" not in table
        ):
            raise InputError("it does not have this result's steps")
        for flow in _FLOWS:
            sums = table[f"{flow}_kw"].to_numpy().reshape(len(periods), -1).sum(axis=1)
            kwh = periods.mean(sums) * timeline.step_minutes / 60 / timeline.years
            if not np.isclose(kwh, getattr(self.energy, f"{flow}_kwh"), 1e-6, 1e-6 * self.energy.load_kwh):
                raise InputError(f"its {flow}_kw does not add up to this result's energy")
        return table
