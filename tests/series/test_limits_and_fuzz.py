"""Files past the limits, and damaged ones, give our own error and nothing else."""

import io
import json
import random
import re
import zipfile

import numpy as np
import pytest
from series.made_up import DAY, inspected, layouts, stamped, times, workbook
from series.meter_files import READ_ALIKE

from sizing import InputError
from sizing.series.files import workbook as workbooks
from sizing.series.inspection import inspect_file

FILES = layouts() | {name: ("load", content) for name, content in READ_ALIKE.items()}
SCRAPS = [
    *b",;\t\n\"' .-+:/#<>{}[]0 9eE".decode(),
    *["", "1e999", "-999", "99999999999999999999", "NaN", "24:00", "2023-02-30", "0001-01-01", "9999", "\0"],
    *["\u0663", "\u00b2", "Z", "+25:00", "kWh", "hour", "month", "UTC", "Total", "1e-320", "0", "60", "2200"],
]
KEYS = [
    *[{}] * 6,
    {"timezone": "America/Santiago"},
    {"counter": True},
    {"stamps": "end"},
    {"max_gap_hours": 100},
    {"decimal": ","},
    {"column": "1"},
    {"column": "2 + 3"},
    {"unit": "kWh"},
    {"metered": "net"},
    {"step_minutes": 7, "start": "2024-02-29 23:00"},
    {"date_order": "month-first"},
]


def damaged(content, chance):
    if isinstance(content, bytes):
        at = chance.randrange(len(content))
        return content[:at] + chance.randbytes(1) + content[at + 1 :]
    for _ in range(chance.randint(1, 3)):
        lines, words = content.split("\n"), re.split(r"(\W)", content)
        row, word, scrap = chance.randrange(len(lines)), chance.randrange(len(words)), chance.choice(SCRAPS)
        content = chance.choice(
            [
                "\n".join(lines[: row + 1]),
                "\n".join(lines[:row] + lines[row + chance.randint(1, 30) :]),
                "\n".join([*lines, *lines[row:]]),
                "\n".join(lines[:1] + chance.sample(lines, len(lines))),
                "".join([*words[:word], scrap, *words[word + 1 :]]),
                "".join([*words[:word], scrap, *words[word:]]),
                "".join(scrap if each == words[word] and each else each for each in words),
            ]
        )
    return content


def fuzz(kind, content, seed):
    """The refusal, if the damaged file is refused."""
    chance = random.Random(seed)
    keys = {key: value for key, value in chance.choice(KEYS).items() if key != "metered" or kind == "load"}
    try:
        found = inspected(damaged(content, chance), kind, **keys)
    except InputError as refusal:
        return str(refusal)
    json.dumps(found, allow_nan=False)
    return None


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("name", FILES)
def test_a_damaged_file_is_read_or_refused_by_name(name):
    kind, content = FILES[name]
    refusals = filter(None, (fuzz(kind, content, seed) for seed in range(25)))
    assert [message for message in refusals if "data.csv" not in message] == []


def test_a_file_past_200_mb(tmp_path):
    with (tmp_path / "big.csv").open("wb") as file:
        file.truncate(201_000_000)
    with pytest.raises(InputError, match="the limit is 200 MB"):
        inspect_file(tmp_path / "big.csv", "load", {})


def far_cell():
    packed = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(workbook(A=[(1,), (2,)]))) as old, zipfile.ZipFile(packed, "w") as new:
        for name in old.namelist():
            new.writestr(name, old.read(name).replace(b'r="A2"', b'r="XFD1048576"'))
    return packed.getvalue()


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (lambda: "1\n" * 2_100_000, "limit is 2,000,000 rows"),
        (
            lambda: stamped(times(days=1, step="1min")) + "2123-06-13 00:00,1\n",
            "line 1442:.*limit is 2,000,000",
        ),
        (lambda: stamped(times(days=30, step="1min")) + "2023-07-13 00:00" + ",1" * 3000, "40,000,000 cells"),
        (far_cell, "40,000,000 cells"),
        (lambda: '<!DOCTYPE a [<!ENTITY b "1">]><feed>&b;</feed>', "entities"),
        (lambda: "[" * 100_000, "not valid JSON"),
        (lambda: "kW\n" + "x" * 1_000_000 + "\n1\n2\n", "no times"),
    ],
    ids=["rows", "span", "one wide row", "far cell", "xml entities", "nested json", "long line"],
)
def test_content_past_a_limit(content, message):
    with pytest.raises(InputError, match=message):
        inspected(content())


def test_a_workbook_that_unpacks_too_large(monkeypatch):
    monkeypatch.setattr(workbooks, "MAX_UNPACKED_MB", 0.001)
    with pytest.raises(InputError, match="unpacks to"):
        inspected(workbook(A=[(1,)] * 24))


def test_a_year_of_minutes():
    stamps = np.datetime_as_string(np.datetime64("2023-01-01T00:00") + np.arange(525_600))
    rows = map(",".join, zip(stamps.tolist(), list(map(str, DAY)) * 21_900, strict=True))
    found = inspected("time,kW\n" + "\n".join(rows))
    assert (found["steps"], found["total_kwh"]) == (525_600, pytest.approx(365 * 75))
