"""A load given as monthly totals, or as a meter read once a month."""

import re

import numpy as np

from sizing.scenario.arrays import Floats
from sizing.series.calendar import DAY_S, HOUR_S, NOMINAL_YEAR, Ints, dates_of, days_in_month, stamp
from sizing.series.clock import Clock
from sizing.series.files.dates import plain
from sizing.series.files.request import Request
from sizing.series.files.stamps import Stamps
from sizing.series.files.units import Unit
from sizing.series.time_series import TimeSeries

MONTH_S = 30 * DAY_S
_LEAST_MONTH_KWH = 50
_EACH_DAY = re.compile(r"daily|(?:/|\b(?:per|pro|par|por|a) ) ?(?:d|day|tag|jour|j|dia|dag|giorno)\b")


def is_monthly(stamps: Stamps, request: Request) -> bool:
    """Whether there are twelve bare values, or a year or more of rows about a month apart."""
    if request.kind != "load" or request.keys.step_minutes or len(stamps.wall_s) < 12:
        return False
    if stamps.dating == "none":
        return len(stamps.wall_s) == 12
    return bool((np.abs(np.diff(np.sort(stamps.wall_s)) - MONTH_S) <= 7 * DAY_S).all())


def monthly_series(values: Floats, stamps: Stamps, unit: Unit, heading: str, request: Request) -> TimeSeries:
    """Twelve totals in kWh, January first: the latest twelve, where there are more."""
    if not unit.is_energy:
        raise request.fault(
            f"monthly values are read as totals, which are not {unit.text}. Set {request.key}.unit: kWh."
        )
    for row in np.flatnonzero(np.isnan(values) | ((values < 0) & (not request.is_net)))[:1]:
        raise request.fault("a monthly total is blank or negative. Give all twelve.", int(stamps.lines[row]))
    order = np.argsort(stamps.wall_s, kind="stable")
    values, times_s = values[order], stamps.wall_s[order]
    if _is_counter(values * unit.factor, request):
        request.warn(f"the values were taken as a running total. If not, set {request.key}.counter: false.")
        values, times_s = np.diff(values), (times_s[1:] + times_s[:-1]) // 2
    elif stamps.dating != "none":
        times_s = _middles_s(times_s, request.keys.stamps or stamps.marks, request)
    if len(values) > 12:
        request.warn(
            f"it holds {len(values)} months. Only the last twelve are used, from {stamp(times_s[-12])[:7]}."
        )
    years, months, _ = dates_of(times_s[-12:])
    first_month = 1 if stamps.dating == "none" else int(months[0])
    totals_kwh = np.roll(values[-12:], first_month - 1) * unit.factor
    if _EACH_DAY.search(plain(heading)):
        request.assume("each value is a mean for one day of its month.")
        february = years[(2 - first_month) % 12] if stamps.dating == "dated" else NOMINAL_YEAR
        totals_kwh *= days_in_month(np.full(12, february), np.arange(1, 13))
    return TimeSeries(totals_kwh, 0, HOUR_S, Clock(), "months", request.name, request.key)


def _middles_s(times_s: Ints, marks: str | None, request: Request) -> Ints:
    """A bill belongs to the month that most of it covers."""
    if marks is None:
        if (dates_of(times_s)[2] != 1).any():
            request.warn(
                "each total was given to the month of its date. If the dates start or end the periods, set "
                f"{request.key}.stamps to start or end."
            )
        return times_s
    request.assume(f"each date is the {marks} of a total, which goes to the month that it mostly covers.")
    middles_s = times_s + (1 if marks == "start" else -1) * MONTH_S // 2
    # Evenly spaced, so that one late reading does not move the whole year.
    evenly_s = 365.25 * DAY_S / 12 * np.arange(len(times_s))
    return np.asarray(np.median(middles_s - evenly_s) + evenly_s, dtype=np.int64)


def _is_counter(values_kwh: Floats, request: Request) -> bool:
    rises_kwh, counts = np.diff(values_kwh), request.keys.counter
    if counts is False or not (counts or (rises_kwh > 0).all()):
        return False
    if len(values_kwh) > 12 and (rises_kwh >= 0).all():
        return True
    # A meter's readings rise by a month's use, and stand well above that.
    if counts or _LEAST_MONTH_KWH <= np.median(rises_kwh) <= values_kwh[0] / 3:
        raise request.fault(
            "a meter read once a month needs thirteen readings that only rise. "
            f"If each value is one month's energy, set {request.key}.counter: false."
        )
    request.warn(
        "the values rise every month, but were taken as monthly totals and not as a meter's readings."
    )
    return False
