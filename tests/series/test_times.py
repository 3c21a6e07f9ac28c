"""Stamps, layouts and clock changes."""

import numpy as np
import pandas as pd
import pytest
from series.made_up import (
    DAY,
    green_button,
    inspected,
    nem12,
    said,
    stamped,
    table,
    times,
    track_of,
)

from sizing import InputError

HOUR = pd.Timedelta("1h")
HOURS, QUARTERS, VALUES = times(), times(step="15min"), np.tile(DAY, 2)
DATES, CLOCK, TWO_DAYS = HOURS.date, HOURS.strftime("%H:%M"), "2023-06-13 00:00 to 2023-06-15 00:00"
UNIX = [int(at.timestamp()) for at in HOURS]
SPRING, AUTUMN = (times(start, tz="Europe/Paris") for start in ("2023-03-25", "2023-10-28"))


def day_rows(names, days=("2023-06-13", "2023-06-14")):
    return table(f"date,{','.join(names)}", days, *([value] * len(days) for value in DAY))


FORMS = [
    "%d/%m/%Y %H:%M",
    "%m/%d/%y %I:%M %p",
    "%d/%m/%Y - %H:%M",
    "%d.%m.%Y %H:%M Uhr",
    "%d.%m.%Y %H.%M",
    "%d-%b-%Y %H:%M",
    '"%A, %B %d, %Y at %I:%M %p"',
    "%Y%m%d%H%M",
    "%Y-%m-%dT%H",
    "%Y/%m/%d %H:%M:%S.000",
    "%H:%M %d/%m/%Y",
    "%m/%d %H:%M",
]
LAYOUTS = {
    **{form: stamped(HOURS, form=form) for form in FORMS},
    "date and time": table("date,time,kW", DATES, CLOCK, VALUES),
    "date at midnight, and time": table("date,time,kW", HOURS.normalize(), CLOCK, VALUES),
    "date once a day": table("date,time,kW", np.where(HOURS.hour, "", DATES), CLOCK, VALUES),
    "hour 1 to 24": table("date,hour,kW", DATES, HOURS.hour + 1, VALUES),
    "hour 0 to 23": table("year,month,day,hour,kW", HOURS.year, HOURS.month, HOURS.day, HOURS.hour, VALUES),
    "hour ranges": table("date,hour,kW", DATES, [f"{hour}-{hour + 1}" for hour in HOURS.hour], VALUES),
    "HHMM": table("date,time,kW", HOURS.strftime("%Y%m%d"), HOURS.strftime("%H%M"), VALUES),
    "24:00": table("date,time,kW", DATES, [f"{hour + 1}:00" for hour in HOURS.hour], VALUES),
    "00:00 for 24:00": table("date,time,kW", DATES, (HOURS + HOUR).strftime("%H:%M"), VALUES),
    "time ranges": table("date,time,kW", DATES, CLOCK + (HOURS + HOUR).strftime("-%H:%M"), VALUES),
    "stamp ranges": table("period,kW", [f"{at} - {at + HOUR}" for at in HOURS], VALUES),
    "ends, unlabelled": stamped(HOURS + HOUR),
    "end before start": table("to,from,kW", HOURS + HOUR, HOURS, VALUES),
    "a second early": stamped(HOURS + pd.Timedelta("3599s"), form="%Y-%m-%d %H:%M:%S"),
    "when exported": table("exported,date,time,kW", ["2024-01-05 10:00"] * 48, DATES, CLOCK, VALUES),
    "when billed": table("billed,date,time,kW", ["2024-01-05"] * 48, DATES, CLOCK, VALUES),
    "unix": table("", UNIX, VALUES),
    "unix milliseconds": table("timestamp,kW", np.array(UNIX) * 1000, VALUES),
    "spreadsheet days": table("time,kW", 45090 + np.arange(48) / 24, VALUES),
    "day rows": day_rows(CLOCK[:24] + " (kWh)"),
    "day rows, ends": day_rows((HOURS + HOUR).strftime("%H:%M")[:24]),
    "day rows, numbered, newest first": day_rows(
        [f"H{n}" for n in range(1, 25)], ("2023-06-14", "2023-06-13")
    ),
    "day rows under titles": "# Exported: 2021-08-18\n# Source: none\n" + day_rows(CLOCK[:24]),
    "registers": table(
        "time,register,kWh",
        HOURS.repeat(2),
        ["Import", "Export"] * 48,
        np.column_stack([VALUES, 9 - VALUES]).ravel(),
    ),
    "registers in turn": table(
        "time,register,kWh", HOURS, np.where(HOURS.hour < 7, "Import night", "Import day"), VALUES
    ),
    "running total": stamped(times(days=3)[:49], 5000 + np.append(0, VALUES.cumsum()), "time,kWh"),
    "green button": green_button(times(tz="UTC"), DAY * 100, multiplier=1),
}


@pytest.mark.parametrize("name", LAYOUTS)
def test_a_layout_gives_the_same_steps(name):
    series = track_of(LAYOUTS[name])
    assert series.values == pytest.approx(VALUES)
    assert series.extent == TWO_DAYS


@pytest.mark.parametrize(
    "text",
    [
        table("date,period,kWh", QUARTERS.date, np.arange(192) % 96 + 1, VALUES.repeat(4) / 4),
        table(
            "date,hour,interval,kW",
            QUARTERS.date,
            QUARTERS.hour + 1,
            QUARTERS.minute // 15 + 1,
            VALUES.repeat(4),
        ),
        stamped(HOURS[:24].append(QUARTERS[96:]), [*DAY, *DAY.repeat(4) / 4], "time,kWh"),
    ],
    ids=["counted in the day", "counted in the hour", "a new meter half way"],
)
def test_quarter_hours(text):
    series = track_of(text)
    assert (series.extent, list(series.values)) == (TWO_DAYS, list(VALUES.repeat(4)))


@pytest.mark.parametrize(
    "text",
    [
        table("", DAY),
        ",".join(map(str, DAY)),
        table("hour,kW", range(1, 25), DAY),
        table("hour,kW", range(23, -1, -1), DAY[::-1]),
        table("hour,kW", np.roll(range(24), -6), np.roll(DAY, -6)),
        table("time,kW", (HOURS + HOUR).strftime("%H:%M")[:24], DAY),
    ],
    ids=["bare", "one row", "from 1", "newest first", "from 06:00", "ends"],
)
def test_a_curve_starts_at_midnight(text):
    series = track_of(text)
    assert (series.dating, list(series.values)) == ("day", list(DAY))


@pytest.mark.parametrize(
    ("count", "minutes", "is_guess"),
    [(8760, 60, False), (8784, 60, False), (17544, 60, False), (35040, 15, True)],
)
def test_bare_values_make_years(count, minutes, is_guess):
    found = inspected(table("kW", np.resize(DAY, count)))
    assert (found["step_minutes"], "load.step_minutes" in said(found)) == (minutes, is_guess)


def test_an_empty_line_among_bare_values_is_a_gap():
    assert list(track_of(table("kW", [DAY[0], "", *DAY[2:]])).values) == list(DAY)


def test_a_typical_year_takes_its_months_from_different_years():
    index = times("2023-01-01", 365)
    text = table(
        "year,month,day,hour,kW",
        2000 + index.month * 5 % 12,
        index.month,
        index.day,
        index.hour,
        np.tile(DAY, 365),
    )
    assert inspected(text)["total_kwh"] == 365 * 75


def test_keys_place_what_the_file_leaves_open():
    assert track_of(table("kW", VALUES), start="2023-06-13", step_minutes=60).extent == TWO_DAYS
    assert track_of(stamped(HOURS[:30] + HOUR), stamps="end").extent.startswith("2023-06-13 00:00")
    one_day = stamped(times("2023-06-02", 1), form="%d/%m/%Y %H:%M")
    assert track_of(one_day, date_order="month-first").extent.startswith("2023-02-06")
    assert track_of(one_day.replace("/", "."), date_order="month-first").extent.startswith("2023-02-06")


def test_days_that_follow_one_another_settle_the_date_order():
    assert track_of(stamped(times("2023-06-01", 5), form="%m/%d/%Y %H:%M")).extent.endswith(
        "2023-06-06 00:00"
    )


def test_no_year_across_new_year_and_newest_first():
    series = track_of(stamped(times("2022-12-31")[::-1], VALUES[::-1], form="%d %b %H:%M"))
    assert list(series.values) == list(VALUES)


@pytest.mark.parametrize(
    ("text", "zone"),
    [
        (stamped(HOURS, form="%Y-%m-%dT%H:%M:%SZ"), "UTC"),
        (stamped(HOURS, form="%Y-%m-%d %H:%M-05:00"), "UTC-05:00"),
        (stamped(HOURS, header="time (GMT+2),kW"), "UTC+02:00"),
        (stamped(HOURS, header="Date/Time (UTC+05:30),kW"), "UTC+05:30"),
        ("Time zone,+05:30\n" + stamped(HOURS), "UTC+05:30"),
        (stamped(HOURS, header="time (America/New_York),kW"), "America/New_York"),
        ("All times are in UTC\n" + stamped(HOURS), "UTC"),
        ("Time zone: Europe/Rome\n" + stamped(HOURS), "Europe/Rome"),
        ("Exported at 10:00 UTC\n" + stamped(HOURS), None),
        (table("time,zone,kW", HOURS, ["AEST"] * 48, VALUES), "UTC+10:00"),
        (table("local,time (UTC),kW", HOURS + 2 * HOUR, HOURS, VALUES), "UTC"),
    ],
    ids=range(11),
)
def test_a_zone_is_read_wherever_it_is_stated(text, zone):
    series = track_of(text)
    assert (series.clock.name, series.extent) == (zone, TWO_DAYS)


@pytest.mark.parametrize("index", [SPRING, AUTUMN], ids=["23 hours", "25 hours"])
@pytest.mark.parametrize(
    "how", ["wall", "named", "offsets", "ends", "newest first", "counted", "named near it"]
)
def test_a_clock_change_conserves_energy_and_order(index, how):
    kwh, header = np.resize(DAY, len(index)), "time,kWh"
    near = np.where(index.hour == 2, index.strftime(" (%Z)"), "")
    text = {
        "offsets": stamped(index, kwh, header, "%Y-%m-%dT%H:%M%z"),
        "ends": stamped(index + HOUR, kwh, "end,kWh"),
        "newest first": stamped(index[::-1], kwh[::-1], header),
        "counted": table("date,hour,kWh", index.date, [*range(1, 25), *range(1, len(index) - 23)], kwh),
        "named near it": table(header, index.strftime("%Y-%m-%d %H:%M") + near, kwh),
    }.get(how, stamped(index, kwh, header))
    series = track_of(text, timezone="Europe/Paris" if how == "named" else None)
    assert list(series.values) == list(kwh)


@pytest.mark.parametrize(("start", "steps"), [("2023-03-25", 47), ("2023-10-28", 49)])
def test_days_forced_to_24_rows_keep_their_energy(start, steps):
    found = inspected(stamped(times(start), header="time,kWh"), timezone="Europe/Paris")
    assert (found["steps"], found["total_kwh"]) == (steps, 150)
    assert "no clock change" in said(found)


def test_nem12_adds_the_import_channels_on_market_time():
    found = inspected(nem12(channels=("E1", "E2", "B1")))
    assert (found["total_kwh"], found["start"]) == (300, "2023-06-13T00:00:00+10:00")
    assert inspected(nem12(), column="B1")["total_kwh"] == 12


def test_green_button_follows_its_local_time():
    local = "<dstOffset>3600</dstOffset><dstStartRule>360E2000</dstStartRule><tzOffset>-28800</tzOffset>"
    found = inspected(green_button(times("2023-03-11", tz="America/Los_Angeles"), [500], local=local))
    assert (found["total_kwh"], found["timezone"]) == (23.5, "America/Los_Angeles")


REFUSED = {
    "date order": (stamped(times("2023-06-02", 1), form="%d/%m/%Y %H:%M"), "load.date_order"),
    "no such date": (stamped(HOURS).replace("06-14 03", "06-31 03"), "line 29: '2023-06-31'"),
    "no such time": (stamped(HOURS).replace("14 03:00", "14 03:70"), "line 29:.* not a time"),
    "unknown form": (stamped(HOURS, form="%d%b%Y:%H:%M:%S"), "line 2:.* looks like a time"),
    "two values at once": (stamped(HOURS.insert(5, HOURS[4])), "line 7:.* also on line 6"),
    "off the step": (
        stamped(HOURS, header="time,kWh").replace("13 05:00", "13 05:23"),
        "line 7:.* off the regular",
    ),
    "odd count": (table("kW", np.resize(DAY, 100)), "100 values and no times.*load.step_minutes"),
    "days with no dates": (table("time,kW", CLOCK, VALUES), "come round 2 times"),
    "a day for each month": (
        table("month,hour,kW", np.arange(288) // 24 + 1, np.arange(288) % 24, np.resize(DAY, 288)),
        "none of days",
    ),
    "weekly": (stamped(times(days=70, step="7D")), "7 days apart"),
    "two meters": (
        table("time,meter,kWh", HOURS.repeat(2), ["A", "B"] * 48, VALUES.repeat(2)),
        "one of: 'A', 'B'",
    ),
    "nem12 text": (nem12().replace(",0.125,", ",lots,", 1), "line 3: not a valid NEM12"),
    "nem12 wrong step": (nem12().replace("kWh,30", "kWh,60"), "line 3: not a valid NEM12"),
    "nem12 cut short": (nem12(channels=["E1"])[:-150], "line 4: not a valid NEM12"),
    "nem12 null day": (nem12().replace(",A,", ",N,", 1), "48 of 96 values are missing"),
}


@pytest.mark.parametrize("name", REFUSED)
def test_a_fault_of_time_is_named(name):
    text, message = REFUSED[name]
    with pytest.raises(InputError, match=message):
        inspected(text)
