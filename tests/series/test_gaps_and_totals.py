"""Missing readings, running totals and monthly totals."""

import numpy as np
import pandas as pd
import pytest
from series.made_up import DAY, inspected, said, stamped, sunshine, table, times, track_of

from sizing import InputError

HOURS, VALUES = times(), np.tile(DAY, 2)
MONTHS = pd.date_range("2022-07", periods=19, freq="MS")


def test_a_short_gap_is_filled_and_reported():
    found = inspected(stamped(HOURS.delete(1), np.delete(VALUES, 1)))
    assert found["total_kwh"] == 150  # 2.0 lies half way from 0.25 to 3.75
    assert "1 of 48 values are missing" in said(found)


def test_a_long_gap_needs_consent_and_keeps_the_weekday():
    index = times("2023-06-05", 21)
    kw = np.where(index.day_of_week == 6, 5.0, 1.0)
    text = stamped(index, np.where(index.day == 18, "", kw))
    with pytest.raises(InputError, match=r"24 hours from 2023-06-18 00:00.*load\.max_gap_hours: 24"):
        track_of(text)
    assert list(track_of(text, max_gap_hours=24).values) == list(kw)


def test_an_inverter_that_sleeps_at_night_has_no_gaps():
    index = times(days=5)
    output = sunshine(index)
    found = inspected(stamped(index[output > 0], output[output > 0], "time,kW/kWp"), "pv")
    assert found["total_kwh_per_kwp"] == pytest.approx(output.sum())
    assert "4 nights" in said(found)


def test_a_blank_marked_as_no_use_is_zero():
    text = table("time,kWh,status", HOURS, [""] * 24 + list(DAY), ["No consumption"] * 24 + ["Read"] * 24)
    assert inspected(text)["total_kwh"] == 75


def test_repeated_rows_count_once():
    found = inspected(stamped(HOURS.append(HOURS[24:])))
    assert (found["total_kwh"], "24 rows repeat" in said(found)) == (150, True)


def test_irregular_power_is_held():
    index = pd.to_datetime("2023-06-13") + pd.to_timedelta([0, 30, 41, 120, 207, 240, 300], "min")
    assert list(track_of(stamped(index, [1, 3, 3, 2, 2, 4, 4])).values[:5]) == pytest.approx([2, 3, 2, 2, 4])


@pytest.mark.parametrize(
    ("readings", "step", "total_kwh"),
    [
        (5000 + np.arange(2880) // 100, "1min", 28),
        ([5000, 5001, 5003, 5004, 5008], "1h", 8),
        ([*range(100, 250), 0, *range(251, 300)], "1h", 199),
        ([*range(100, 250), *range(1, 51)], "1h", 199),
    ],
    ids=["whole kWh each minute", "few readings", "a glitch", "a new meter"],
)
def test_a_running_total_gives_its_rise(readings, step, total_kwh):
    found = inspected(stamped(times(days=9, step=step)[: len(readings)], readings, "time,kWh"))
    assert (found["total_kwh"], "running total" in said(found)) == (pytest.approx(total_kwh), True)


def test_a_total_that_resets_daily_needs_the_key():
    text = stamped(times(days=20), np.append(0, DAY[1:].cumsum()), "time,kWh")
    with pytest.raises(InputError, match=r"load\.counter"):
        inspected(text)
    assert inspected(text, counter=True)["total_kwh"] == pytest.approx(20 * 74.75)


@pytest.mark.parametrize(
    "text",
    [
        table("month,kWh", MONTHS[:12].strftime("%B"), DAY[MONTHS[:12].month - 1]),
        table("month,kWh", MONTHS.strftime("%Y-%m"), [9] * 7 + list(DAY[MONTHS[7:].month - 1])),
        table("year,month,kWh", MONTHS.year, MONTHS.month, DAY[MONTHS.month - 1]),
        table("date,kWh", MONTHS[:13].date, 700 + np.append(0, DAY[MONTHS[:12].month - 1].cumsum())),
        table(",".join(MONTHS[:12].strftime("%b")), *DAY[MONTHS[:12].month - 1, None]),
    ],
    ids=["from July", "19 months", "year and month", "13 readings", "one row"],
)
def test_monthly_totals_start_in_january(text):
    series = track_of(text)
    assert (series.dating, list(series.values)) == ("months", list(DAY[:12]))


def test_twelve_rising_readings_are_not_taken_for_monthly_totals():
    with pytest.raises(InputError, match="thirteen readings"):
        inspected(table("date,kWh", MONTHS[:12].date, range(5000, 8600, 300)))


def test_a_curve_or_small_totals_that_only_rise_are_taken_as_they_stand():
    assert inspected(table("kWh", range(1, 25)))["total_kwh"] == 300
    found = inspected(table("kWh", range(300, 420, 10)))
    assert (found["total_kwh"], "rise every month" in said(found)) == (4260, True)
