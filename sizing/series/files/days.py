"""Dates into days, day or month first, with or without a year; and steps numbered within a day."""

from collections.abc import Sequence

import numpy as np

from sizing.series.calendar import (
    DAY_S,
    FIRST_YEAR,
    HOUR_S,
    LAST_YEAR,
    NOMINAL_LEAP_YEAR,
    NOMINAL_YEAR,
    Flags,
    Ints,
    days_in_month,
    midnight_s,
)
from sizing.series.clock import COMMON_RULES, Clock
from sizing.series.files.dates import DateParts, date_parts
from sizing.series.files.request import Request
from sizing.series.time_series import Dating

_STEPS_A_DAY = (24, 48, 96, 144, 288, 1440)


def coded(texts: Sequence[str]) -> tuple[list[str], Ints]:
    """The different texts, so that each is parsed once, and which of them each row holds."""
    position = {text: index for index, text in enumerate(dict.fromkeys(texts))}
    return list(position), np.fromiter(map(position.__getitem__, texts), np.int64, len(texts))


def midnights(texts: Sequence[str], has_times: bool, lines: Ints, request: Request) -> tuple[Ints, Dating]:
    """The start of each row's day."""
    distinct, codes = coded(texts)
    parts = [date_parts(text, request.keys.date_order is None) or DateParts(0, 0, 0) for text in distinct]
    year, month, day, either = (
        np.array(field) for field in zip(*(vars(part).values() for part in parts), strict=True)
    )
    orders = {
        "day-first": (month, day),
        "month-first": (np.where(either, day, month), np.where(either, month, day)),
    }
    if request.keys.date_order or not either.any():
        order: str = request.keys.date_order or "day-first"
    else:
        order = _date_order(year, orders, has_times, distinct[0], request)
    month, day = orders[order]
    valid = _valid(year, month, day) & ((year > 0) == (np.median(year) > 0))
    for row in np.flatnonzero(~valid[codes])[:1]:
        reading = f" when read {order}" * bool(either[codes[row]])
        raise request.fault(
            f"{texts[row][:60]!r} is not a date{reading}. Write it like the other rows, or remove the row.",
            int(lines[row]),
        )
    # Weather services leave out 29 February, so that every year has 8760 hours.
    is_typical = _is_typical_year(year, month, day) or (
        request.kind == "weather" and _lacks_leap_day(year, month)
    )
    if year.any() and not is_typical:
        return midnight_s(year, month, day)[codes], "dated"
    turns = _years_passed(month[codes])
    leap = (month[codes] == 2) & (day[codes] == 29)
    first_year = NOMINAL_YEAR - turns.max() * (
        turns.mean() > 0.01
    )  # a last row may be the next year's midnight
    if leap.any():
        first_year = NOMINAL_LEAP_YEAR - turns[leap][0]
    return midnight_s(first_year + turns, month[codes], day[codes]), "typical"


def _years_passed(months: Ints) -> Ints:
    """With no year, December to January begins the next one; the other way, the rows are newest first."""
    changes = np.diff(months, prepend=months[0])
    turns = np.cumsum((changes == -11).astype(np.int64) - (changes == 11))
    return np.asarray(turns - turns.min())


def _valid(year: Ints, month: Ints, day: Ints) -> Flags:
    known = np.where(year == 0, NOMINAL_LEAP_YEAR, year)
    in_range = (known >= FIRST_YEAR) & (known <= LAST_YEAR) & (month >= 1) & (month <= 12)
    return in_range & (day >= 1) & (day <= days_in_month(known, month))


def _date_order(
    year: Ints, orders: dict[str, tuple[Ints, Ints]], has_times: bool, example: str, request: Request
) -> str:
    faults = {order: int((~_valid(year, *fields)).sum()) for order, fields in orders.items()}
    if any(faults.values()):
        return min(faults, key=faults.__getitem__)
    days = {order: midnight_s(np.maximum(year, 1970), *fields) // DAY_S for order, fields in orders.items()}
    if np.array_equal(days["day-first"], days["month-first"]):
        return "day-first"
    unbroken = [order for order in days if len(year) > 1 and np.ptp(days[order]) < len(year)]
    if has_times and len(unbroken) == 1:
        request.assume(f"dates are {unbroken[0]}: only then do the days follow one another.")
        return unbroken[0]
    monthly = [order for order, (month, _) in orders.items() if len(set(month.tolist())) == 12]
    if len(monthly) == 1 and not has_times and (len(year) > 12 or getattr(request.keys, "shape", None)):
        return monthly[0]
    raise request.fault(
        f"dates such as {example!r} could have the day or the month first. "
        f"Set {request.key}.date_order to day-first or month-first."
    )


def _is_typical_year(year: Ints, month: Ints, day: Ints) -> bool:
    """Whether one year's months were picked from different years."""
    steps = np.diff(month * 32 + day)
    jumps = np.flatnonzero(np.diff(year))
    return bool(jumps.size and len(year) >= 360 and ((steps > 0).all() or (steps < 0).all()))


def _lacks_leap_day(year: Ints, month: Ints) -> bool:
    is_one_leap_year = np.ptp(year) == 0 and days_in_month(year[0], 2) == 29
    return bool(is_one_leap_year and len(year) == 365 and (month == 2).sum() == 28)


def slot_starts_s(days_s: Ints, slots: Ints) -> Ints | None:
    """Wall times for steps numbered from 1 in each day, or None where the count fits no step length.

    On the day of a clock change the count runs an hour longer or shorter.
    """
    unique_s, which = np.unique(days_s, return_inverse=True)
    last = np.zeros(len(unique_s), dtype=np.int64)
    np.maximum.at(last, which, slots)
    count = next((count for count in _STEPS_A_DAY if count * 22 <= last.max() * 24 <= count * 25), None)
    if count is None:
        return None
    seconds, hour = (slots - 1) * (DAY_S // count), count // 24
    long = (last == count + hour)[which]
    short = (last == count - hour) & np.array(
        [size == count - hour and _springs(at_s) for size, at_s in zip(last, unique_s, strict=True)]
    )
    return np.asarray(
        days_s
        + seconds
        - HOUR_S * (long & (seconds >= 3 * HOUR_S))
        + HOUR_S * (short[which] & (seconds >= 2 * HOUR_S))
    )


def _springs(day_s: int) -> bool:
    changes = (Clock.named(rule, day_s).changes(day_s, day_s + 4 * HOUR_S) for rule in COMMON_RULES)
    return any(change.jump_s > 0 for each in changes for change in each)
