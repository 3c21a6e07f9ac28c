"""Tables whose rows are not all one step: a day in each row, or a day's total among its steps."""

import re
from dataclasses import replace

import numpy as np

from sizing.scenario.arrays import MAX_STEPS
from sizing.series.calendar import DAY_S, Ints
from sizing.series.files.dates import split_stamp, time_parts
from sizing.series.files.days import slot_starts_s
from sizing.series.files.numbers import quiet_numbers
from sizing.series.files.request import Request
from sizing.series.files.stamps import Stamps, runs_backwards, stamps_of
from sizing.series.files.table import Column, Table
from sizing.series.files.timecolumns import Marks
from sizing.series.files.words import IDENTITY, flow_of, words_of

_CLOCK = r"\d\d?(?:[:h.]\d\d){1,2}(?: ?[ap]\.?m\b\.?)?|\d\d? ?[ap]\.?m\b\.?"
_SLOT = re.compile(rf"(?P<time>{_CLOCK})(?P<range> ?(?:[-\u2013]|to) ?(?:{_CLOCK}))?|\d+(?: ?- ?\d+)?", re.I)
_SECOND_PASS = re.compile(r"(?<=\d) ?[bB*]\b|(?<=\d)\*")
_FEWEST_SLOTS = 23


def one_step_a_row(table: Table, request: Request) -> tuple[Table, Stamps]:
    """The table with a row for each step, and their times."""
    stamps = stamps_of(table, request)
    if stamps.dating == "none":
        return table, stamps
    if not (stamps.wall_s % DAY_S).any():
        return _unfolded(table, stamps, request)
    totals = _total_rows(table, stamps) or _summing_rows(table, stamps, request)
    if not totals:
        return table, stamps
    request.assume(
        f"{len(totals)} rows stand for a whole day or more, the first on line {table.lines[totals[0]]}. They "
        "were taken as totals, and left out."
    )
    table = table.rows(np.delete(np.arange(len(table.lines)), totals))
    return table, stamps_of(table, request)


def _total_rows(table: Table, stamps: Stamps) -> list[int]:
    """Rows that have no time of day, or that end a day later, where most such days also have a first step."""
    timed = [column for column in table.columns if column.kind in ("stamp", "time")]
    midnights = np.flatnonzero(stamps.wall_s % DAY_S == 0).tolist()
    totals = [row for row in midnights if timed and _spans_days([column.cells[row] for column in timed])]
    steps_s = set(stamps.wall_s[sorted(set(midnights) - set(totals))].tolist())
    twins = sum(at_s in steps_s for at_s in stamps.wall_s[totals].tolist())
    return totals if 2 * twins >= len(totals) else []


def _summing_rows(table: Table, stamps: Stamps, request: Request) -> list[int]:
    """Where days have one row too many: those that equal the rest of their day."""
    order = np.argsort(stamps.wall_s // DAY_S, kind="stable")
    days = np.split(order, np.flatnonzero(np.diff(stamps.wall_s[order] // DAY_S)) + 1)
    numeric = [column for column in table.without(stamps.used) if column.kind == "number"]
    size = sorted(map(len, days))[len(days) // 2]
    for column in numeric[:4] if size > 24 and size % 24 == 1 else ():
        values = np.nan_to_num(quiet_numbers(column, table, request))
        tops = [(int(rows[values[rows].argmax()]), values[rows].sum()) for rows in days]
        totals = [top for top, twice in tops if twice and abs(2 * values[top] - twice) <= 0.005 * twice]
        if 2 * len(totals) > len(days):
            return sorted(totals)
    return []


def _spans_days(cells: list[str]) -> bool:
    times = [
        time_parts(text) for text in re.findall(rf"(?<![\d.:+])(?<!\d-)(?:{_CLOCK})", _undated(cells), re.I)
    ]
    seconds = [time[0] for time in times if time]
    if len(seconds) < 2:
        return not seconds and not any(split_stamp(cell[:100])[1] for cell in cells)
    return seconds[0] == 0 and (
        seconds[1] >= DAY_S - 60 or (seconds[1] == 0 and len(set(cells)) == len(cells))
    )


def _undated(cells: list[str]) -> str:
    text = re.sub(r"\d{1,4}([-/.])\d\d?\1\d{2,4}T?", " ", " ".join(cell[:100] for cell in cells))
    return re.sub(r"(?<=\d\d:\d\d)-(?=(?:00:00|23:59|24:00)\b)", " ", text)


def _unfolded(table: Table, stamps: Stamps, request: Request) -> tuple[Table, Stamps]:
    """Columns whose names differ only by a time or a number are one quantity through the day."""
    groups: dict[str, list[Column]] = {}
    for column in table.without(stamps.used):
        if column.kind in ("number", "blank") and (
            _SLOT.search(column.name) if column.name else any(column.cells)
        ):
            stem = _SLOT.sub("", re.sub(r"(?<=\d) ?[aAbB]\b|(?<=\d)\*", "", column.name), count=1)
            groups.setdefault(" ".join(stem.split()), []).append(column)
    width = max(map(len, groups.values()), default=0)
    is_alone = sum(len(slots) > width / 2 for slots in groups.values()) == 1
    groups = {
        stem: slots
        for stem, slots in groups.items()
        if len(slots) == width and any(c.kind == "number" for c in slots)
    }
    if width < _FEWEST_SLOTS or not groups:
        return table, stamps
    if width * len(stamps.wall_s) > 2 * MAX_STEPS:
        raise request.fault(
            f"it holds {width * len(stamps.wall_s):,} values; the limit is {MAX_STEPS:,}. Keep fewer years."
        )
    slots = next(iter(groups.values()))
    order = np.arange(len(stamps.wall_s))[:: -1 if runs_backwards(stamps.wall_s) else 1]
    given = np.array([[bool(cell.strip()) for cell in slot.cells] for slot in slots]).T[order]
    # The autumn's extra hour is blank on other days, whether it is marked or stands at the row's end.
    named = _named_times_s(slots)
    is_extra = np.array([bool(_SECOND_PASS.search(slot.name)) for slot in slots])
    if named:
        is_extra |= np.diff(np.maximum.accumulate(named[0]), prepend=-1) == 0
    kept = np.where(is_extra, given, bool(named) | np.logical_or.accumulate(given[:, ::-1], axis=1)[:, ::-1])
    days, slot_of = np.nonzero(kept)
    rows = order[days]
    wall_s: Ints | None = None
    if named:
        wall_s = stamps.wall_s[rows] + named[0][slot_of]
    elif rows.size:
        wall_s = slot_starts_s(stamps.wall_s[rows], kept.cumsum(axis=1)[kept])
    if wall_s is None:
        return table, stamps
    labels = [c for c in table.without(stamps.used) if c.kind == "text" or re.search(IDENTITY, c.words)]
    unfolded = replace(table, columns=[c for c in labels if not _SLOT.search(c.name)]).rows(rows)
    places = list(zip(rows.tolist(), slot_of.tolist(), strict=True))
    values = [
        Column(
            "" if is_alone and not flow_of(words_of(stem)) else stem,
            "number",
            [own[at].cells[row] for row, at in places],
            f"{own[0].unit_text} {stem}",
            own[0].position,
        )
        for stem, own in groups.items()
    ]
    marks = named[1] if named else "start"
    return replace(unfolded, columns=[*unfolded.columns, *values]), Stamps(
        wall_s, stamps.lines[rows], stamps.dating, marks, heading=stamps.heading
    )


def _named_times_s(slots: list[Column]) -> tuple[Ints, Marks] | None:
    """The time of day over each column, and which end of its step that is."""
    matches = [match for slot in slots if (match := _SLOT.search(slot.name)) and match["time"]]
    seconds = np.array([time[0] for match in matches if (time := time_parts(match["time"]))])
    if len(seconds) < len(slots):
        return None
    if seconds[0] == 0 or matches[0]["range"]:
        return seconds, "start"
    return np.where(seconds == 0, DAY_S, seconds), "end"
