"""Series with different zones, steps and years on the load's calendar."""

import numpy as np
import pandas as pd
import pytest
from series.made_up import (
    DAY,
    DAY_KWH,
    LYON,
    aligned,
    pvgis_output,
    said,
    scenario_of,
    stamped,
    sunshine,
    table,
    times,
)

import sizing

PARIS = "Europe/Paris"
YEAR, PARIS_YEAR, UTC_YEAR = (times("2023-01-01", 365, tz=zone) for zone in (None, PARIS, "UTC"))
SUN_HEADER = "time,pv (kW/kWp)"
HOME = {"profile": "household", "annual_kwh": 4000}


def seasonal(index):
    """Sunshine that gives away its month: 0.7 of the usual in January, up to 1.25 in December."""
    return sunshine(index) * (0.65 + index.month.to_numpy() / 20)


def sun_series(index):
    return {"series": pd.Series(seasonal(index), index)}


def pvgis(start="2023-01-01", days=365):
    index = times(start, days)
    return {"file": pvgis_output(index, 2000 * seasonal(index))}


def by_time(inputs, values=None):
    return pd.Series(inputs.yields["pv"] if values is None else values, inputs.times)


@pytest.mark.parametrize(
    "load",
    [
        {"file": stamped(PARIS_YEAR), "timezone": PARIS},
        {"file": stamped(PARIS_YEAR)},
        {"file": stamped(PARIS_YEAR, form="%Y-%m-%dT%H:%M%z")},
        {"series": pd.Series(np.tile(DAY, 365), PARIS_YEAR)},
        {"series": pd.Series(np.tile(DAY, 365), YEAR), "timezone": PARIS},
        {"series": np.tile(DAY, 365)},
    ],
    ids=["named zone", "site's zone", "offsets", "zoned series", "naive series", "bare array"],
)
def test_pv_in_utc_equals_pv_aligned_beforehand(load):
    inputs = aligned(load, pvgis())
    assert inputs.yields["pv"] == pytest.approx(np.roll(seasonal(YEAR), 1), abs=1e-5)
    assert list(inputs.load_kw) == list(np.tile(DAY, 365))


def test_pv_in_utc_sizes_the_same_system_as_pv_aligned_beforehand():
    def cost(load, pv):
        return sizing.evaluate(scenario_of(load, pv), sizing.Design(pv_kw=8)).metrics.lcoe_system

    kw = np.tile(DAY, 365)
    beforehand = cost({"series": kw}, {"series": np.roll(seasonal(YEAR), 1)})
    assert cost({"series": pd.Series(kw, PARIS_YEAR)}, sun_series(UTC_YEAR)) == pytest.approx(beforehand)


def test_pv_at_midnight_draws_a_warning():
    assert "from solar noon" in said(
        aligned({"series": np.ones(8760)}, {"series": sunshine(YEAR, noon_hour=0)})
    )
    assert not said(aligned({"series": np.ones(8760)}, {"series": sunshine(YEAR)}))


@pytest.mark.parametrize(
    ("load", "pv"),
    [
        ({"series": pd.Series(1.0, YEAR)}, sun_series(UTC_YEAR)),
        (HOME, sun_series(UTC_YEAR)),
        (HOME, {"file": stamped(YEAR, seasonal(YEAR), SUN_HEADER), "timezone": "UTC"}),
        ({"series": np.ones(8760)}, {"file": stamped(YEAR, seasonal(YEAR), "time (UTC),kW/kWp")}),
    ],
    ids=["naive series", "profile", "profile and key", "bare array"],
)
def test_no_zone_beside_utc_and_no_site_asks(load, pv):
    with pytest.raises(sizing.InputError, match=r"load\.timezone"):
        aligned(load, pv)


def test_with_no_site_bare_values_take_the_other_series_standard_time():
    inputs = aligned({"file": table("kW", np.tile(DAY, 365))}, sun_series(PARIS_YEAR))
    assert list(inputs.yields["pv"]) == list(seasonal(PARIS_YEAR))


def test_two_series_with_no_zone_share_a_clock_and_daylight_saving_in_one_is_named():
    inputs = aligned({"file": stamped(PARIS_YEAR)}, {"series": pd.Series(sunshine(YEAR), YEAR)})
    assert inputs.yields["pv"] == pytest.approx(sunshine(PARIS_YEAR))
    assert "neither names a zone" in said(inputs)


def test_one_day_of_sun_is_repeated():
    inputs = aligned({"series": np.ones(8760)}, {"series": sunshine(YEAR[:24])})
    assert list(inputs.yields["pv"]) == list(sunshine(YEAR))


def test_an_array_beside_a_series_goes_step_for_step_and_says_so():
    inputs = aligned({"series": np.tile(DAY, 365)}, sun_series(UTC_YEAR))
    assert list(inputs.yields["pv"]) == list(seasonal(YEAR))
    assert "step for step" in said(inputs)


def test_a_summer_month_with_no_zone_is_on_the_wall_clock():
    inputs = aligned({"file": stamped(times("2023-07-01", 20))}, pvgis())
    assert inputs.yields["pv"][:24] == pytest.approx(
        np.roll(sunshine(YEAR)[:24], 2) * 365 / 366,  # the year from here has a leap day
        abs=1e-3,
    )
    assert "taken as the site's, Europe/Paris" in said(inputs)
    assert "less than a year" in said(inputs)


def test_a_load_in_utc_is_shown_on_local_time():
    for load in (
        {"series": pd.Series(1.0, UTC_YEAR)},
        {"series": pd.Series(1.0, UTC_YEAR), "timezone": PARIS},
    ):
        assert aligned(load, pvgis()).times[0].isoformat() == "2023-01-01T01:00:00+01:00"


def test_a_load_from_another_continent_draws_a_warning():
    load = {"series": pd.Series(1.0, times("2023-01-01", 365, tz="Australia/Brisbane"))}
    assert "9 hours from the PV site's zone" in said(aligned(load, pvgis()))


def test_half_hour_zones_share_out_each_hour():
    inputs = aligned(
        {"series": pd.Series(1.0, times("2023-01-01", 365, tz="Asia/Kolkata"))}, sun_series(UTC_YEAR)
    )
    sun = seasonal(YEAR)
    assert inputs.yields["pv"] == pytest.approx((np.roll(sun, 5) + np.roll(sun, 6)) / 2)


@pytest.mark.parametrize(
    "pv",
    [sun_series(times("2019-01-01", 365)), {"series": seasonal(YEAR)}, sun_series(times("2017-03-01", 365))],
    ids=["another year", "bare array", "from March"],
)
def test_a_year_from_july_meets_the_sun_by_season(pv):
    index = times("2022-07-01", 365)
    assert aligned({"file": stamped(index)}, pv).yields["pv"] == pytest.approx(seasonal(index))


@pytest.mark.parametrize(("load_year", "sun_year"), [(2024, 2023), (2023, 2020)])
def test_a_leap_day_changes_no_yearly_total_and_shifts_no_month(load_year, sun_year):
    load, sun = (times(f"{year}-01-01", 366 if year % 4 == 0 else 365) for year in (load_year, sun_year))
    inputs = aligned({"series": pd.Series(1.0, load)}, sun_series(sun))
    assert (inputs.load_kwh, inputs.yields_kwh["pv"]) == pytest.approx((len(load), seasonal(sun).sum()))
    assert inputs.yields["pv"] == pytest.approx(seasonal(load), rel=0.003)


def test_several_weather_years_repeat_the_load_on_its_weekdays_and_wall_clock():
    def routine(index):
        return np.where(index.day_of_week >= 5, 3.0, 1.0) * np.where(index.hour == 19, 2, 1)

    inputs = aligned({"series": pd.Series(routine(PARIS_YEAR), PARIS_YEAR)}, pvgis("2018-01-01", 1096))
    assert len(inputs.load_kw) == 26304
    assert inputs.load_kw == pytest.approx(routine(inputs.times), rel=0.005)
    assert inputs.load_kwh == pytest.approx(routine(PARIS_YEAR).sum())
    assert inputs.yields_kwh["pv"] == pytest.approx(seasonal(times("2018-01-01", 1096)).sum() / 3, rel=1e-5)


def test_each_weather_year_is_used_once():
    index = times("2017-01-01", 1095)
    sun = {"series": pd.Series(sunshine(index) * (index.year.to_numpy() - 2014) / 4, index)}
    peaks = by_time(aligned({"file": stamped(times("2021-07-01", 365))}, sun)).resample("D").max()
    shares, days = np.unique((peaks / sunshine(index).max()).round(1), return_counts=True)
    assert (shares, days) == (pytest.approx([0.75, 1, 1.25], abs=0.051), pytest.approx([365] * 3, abs=1))


@pytest.mark.parametrize(
    ("start", "days", "used"),
    [
        ("2022-12-01", 396, "2023-01-01 00:00 to 2024-01-01"),
        ("2022-03-01", 579, "2022-03-01 00:00 to 2023-03-01"),
    ],
    ids=["13 months", "19 months"],
)
def test_whole_years_are_taken_and_named(start, days, used):
    inputs = aligned({"file": stamped(times(start, days))}, sun_series(YEAR))
    assert inputs.load_kwh == 365 * DAY_KWH
    assert f"Only whole years are used: {used}" in said(inputs)


@pytest.mark.parametrize(
    ("load_step", "sun_step", "minutes"), [("15min", "1h", 15), ("1h", "30min", 30), ("15min", "10min", 15)]
)
def test_different_steps_conserve_energy(load_step, sun_step, minutes):
    load, sun = times(step=load_step), times(step=sun_step)
    inputs = aligned({"series": pd.Series(np.resize(DAY, len(load)), load)}, sun_series(sun))
    assert inputs.step_hours == minutes / 60
    assert (inputs.load_kw.mean(), inputs.yields["pv"].mean()) == pytest.approx(
        (DAY.mean(), seasonal(sun).mean())
    )


def test_daily_totals_draw_a_warning_though_run_hourly():
    load = {"file": stamped(times("2023-01-01", 365, "1D"), header="date,kWh")}
    assert "load.csv has steps of 24 hours" in said(aligned(load, sun_series(YEAR)))


def test_pv_a_day_short_of_a_year_borrows_the_nearest_day():
    inputs = aligned({"file": stamped(YEAR)}, {"series": pd.Series(sunshine(YEAR), YEAR)[:-24]})
    assert list(inputs.yields["pv"]) == list(sunshine(YEAR))
    assert "misses 24 hours" in said(inputs)


def test_bare_part_of_a_year_is_placed_in_january_with_a_warning():
    load = {"series": np.ones(168), "step_minutes": 60}
    assert "begin on 1 January" in said(aligned(load, {"series": seasonal(YEAR), "step_minutes": 60}))


def test_a_curve_makes_a_year_on_the_wall_clock():
    inputs = aligned({"file": table("hour,kW", range(24), DAY)}, pvgis())
    assert list(inputs.load_kw) == list(DAY[inputs.times.hour])
    assert len(inputs.load_kw) == 8760


@pytest.mark.parametrize(
    "load", [{"profile": "office"}, {"file": table("kWh", DAY[:12] * 100), "shape": "office"}]
)
def test_monthly_totals_scale_a_shape(load):
    totals = {"monthly_kwh": list(DAY[:12] * 100)} if "profile" in load else {}
    inputs = aligned(load | totals, pvgis())
    kw = by_time(inputs, inputs.load_kw)
    assert list(kw.groupby(kw.index.month).sum()) == pytest.approx(DAY[:12] * 100)
    assert kw["2023-06-13 11:00"] > 2 * kw["2023-06-11 11:00"]  # a Tuesday and a Sunday
    assert "synthetic" in said(inputs)


def test_a_shape_takes_its_size_and_hemisphere():
    sun = {"series": seasonal(YEAR)}
    north, south = (aligned({**HOME, "hemisphere": side}, sun).load_kw for side in ("north", "south"))
    assert (north.sum(), south.sum()) == pytest.approx((4000, 4000))
    assert north[:744].sum() > 1.2 * south[:744].sum()
    community = aligned({"profile": "community", "peak_kw": 50}, sun).load_kw
    assert (community.max(), community.argmax() % 24) == (pytest.approx(50), 20)


@pytest.mark.parametrize(
    ("load", "pv", "message"),
    [
        ({"series": np.ones(8760)}, {"series": np.ones(8759)}, "8760 values and pv.series has 8759"),
        ({"series": pd.Series(1.0, YEAR)}, sun_series(YEAR[:4000]), "nothing for 2023-06-16 16:00"),
        ({"series": np.ones(8760)}, {"series": np.zeros(8760)}, "zero in every step"),
        ({"series": np.zeros(8760)}, {"series": np.ones(8760)}, "load is zero"),
        ({"series": [1.0, np.nan]}, {"series": [1, 1]}, "position 1"),
        ({"series": -DAY}, {"series": DAY / 6}, "position 0 is negative"),
        ({"series": pd.Series(1.0, PARIS_YEAR.tz_localize(None))}, sun_series(YEAR), "tz_localize"),
        ({"file": table("kWh", DAY[:12])}, sun_series(YEAR), "load.shape"),
        ({"file": table("time,kW", ["08:00", "09:00"], [1, 2])}, sun_series(YEAR), "exactly one day"),
        ({**HOME, "timezone": "Europe/Pari"}, {"site": LYON}, "Did you mean Europe/Paris"),
    ],
    ids=range(10),
)
def test_what_cannot_be_aligned_is_refused(load, pv, message):
    with pytest.raises(sizing.InputError, match=message):
        aligned(load, pv)


@pytest.mark.parametrize("zone", ["Europe/Dublin", "America/Santiago", "Australia/Adelaide", "Asia/Tokyo"])
@pytest.mark.parametrize(("start", "days"), [("2019-03-20", 40), ("2019-08-15", 366)])
def test_wall_clock_stamps_meet_utc_as_pandas_joins_them(zone, start, days):
    index = times(start, days, "30min", zone)
    sun = pd.Series(np.random.default_rng(0).random(len(index)), index.tz_convert("UTC"))
    inputs = aligned({"file": stamped(index), "timezone": zone}, {"series": sun})
    assert np.array_equal(inputs.yields["pv"], sun[inputs.times])
    assert np.array_equal(inputs.load_kw, np.resize(DAY, len(index)))
