"""Sun, prices and a net meter belong to one moment, and a short load meets a whole year. All synthetic."""

import numpy as np
import pandas as pd
import pytest
from series.made_up import LYON, said, sunshine, table, times

import sizing
from sizing.series.inputs import read_inputs

approx = pytest.approx
PARIS = "Europe/Paris"


def inputs_of(load, pv, price=None):
    keys = {"grid": {"import_price": price}} if price else {}
    pv = {**pv, "capex_per_kw": 1000, "lifetime_years": 20}
    return read_inputs(sizing.Scenario(project={"years": 20, "discount_rate": 0}, load=load, pv=pv, **keys))


def weather(index):
    """Sunshine that differs from day to day."""
    return sunshine(index) * np.random.default_rng(1).uniform(0.2, 1, 367)[index.day_of_year]


def series(values, index):
    return {"series": pd.Series(values, index)}


def weekly(index):
    return np.where(index.day_of_week >= 5, 3.0, 1.0) + (index.hour == 19)


def written(path, header, index, *columns):
    path.write_text(table(header, index.strftime("%Y-%m-%d %H:%M"), *columns), encoding="utf-8")
    return path


def test_summer_readings_with_no_zone_meet_prices_in_utc_on_summer_time():
    local = times("2023-08-01", 4, tz=PARIS)
    naive, sun = local.tz_localize(None), weather(local)
    found = inputs_of(
        series(1.0, naive), series(sun, naive) | {"site": LYON}, series(1 - sun, local.tz_convert("UTC"))
    )
    assert found.tariff.import_price == approx(1 - found.yields["pv"])
    assert "names no time zone" in said(found)


@pytest.mark.parametrize(
    ("load_start", "load_days", "start", "days"),
    [
        ("2022-01-01", 365, "2019-01-01", 365),
        ("2022-07-01", 365, "2020-01-01", 366),
        ("2022-01-01", 365, "2017-01-01", 730),
        ("2022-05-02", 28, "2019-05-02", 28),
        ("2022-05-02", 60, "2019-01-01", 365),
    ],
)
def test_a_load_of_another_year_leaves_sun_and_prices_together(load_start, load_days, start, days):
    own, market = times(load_start, load_days, tz=PARIS), times(start, days, tz=PARIS)
    sun = weather(market)
    found = inputs_of(series(weekly(own), own), series(sun, market), series(1 - sun, market))
    assert found.tariff.import_price == approx(1 - found.yields["pv"])
    assert found.load_kw == approx(weekly(found.times), rel=0.01)
    assert "different dates" not in said(found)


def test_sun_and_prices_of_different_years_are_named_unless_the_prices_are_a_timetable():
    own, other = times("2022-01-01", 365), times("2019-01-01", 365)
    load, sun = series(1.0, own), series(weather(other), other)
    assert "from different dates" in said(inputs_of(load, sun, series(1 - weather(own), own)))
    assert "from different dates" not in said(inputs_of(load, sun, series(weekly(own) / 10, own)))


def test_prices_with_no_dates_are_not_moved_by_weekday(tmp_path):
    own, sun = times("2022-01-01", 365), weather(times("2023-01-01", 365))
    file = tmp_path / "year.csv"
    file.write_text(table("pv (kW/kWp),price (EUR/kWh)", sun, 1 - sun), encoding="utf-8")
    found = inputs_of(series(1.0, own), {"file": file, "column": 1}, {"file": file, "column": 2})
    assert found.tariff.import_price == approx(1 - found.yields["pv"], abs=1e-5)


@pytest.mark.parametrize("timing", [{"stamps": "end"}, {"timezone": "UTC+03:00"}])
def test_what_one_section_says_of_a_files_times_holds_for_the_others(tmp_path, timing):
    index = times("2023-06-13 05:00", 3)
    sun = weather(index)
    file = written(
        tmp_path / "site.csv", "time,load (kW),pv (kW/kWp),price (EUR/kWh)", index, 1 + sun, sun, 1 - sun
    )
    load, pv, price = ({"file": file, "column": name} for name in ("load", "pv", "price"))
    found = inputs_of(load | timing, pv, price)
    assert found.load_kw - 1 == approx(found.yields["pv"], abs=1e-5)
    assert found.tariff.import_price == approx(1 - found.yields["pv"], abs=1e-5)


def test_prices_beside_the_sun_in_a_file_with_no_zone_take_the_suns_clock(tmp_path):
    index, local = times("2023-01-01", 365), times("2023-01-01", 365, tz=PARIS)
    sun = weather(index)
    file = written(tmp_path / "market.csv", "time,pv (kW/kWp),price (EUR/kWh)", index, sun, 1 - sun)
    found = inputs_of(
        series(1.0, local), {"file": file, "column": "pv", "site": LYON}, {"file": file, "column": "price"}
    )
    assert found.tariff.import_price == approx(1 - found.yields["pv"], abs=1e-5)


def test_a_net_meter_gets_the_existing_output_back():
    index = times("2023-06-13", 14)
    sun = weather(index)
    net = series(weekly(index) - 6 * sun, index) | {"metered": "net"}
    assert inputs_of(net, series(sun, index) | {"existing_kw": 6}).load_kw == approx(weekly(index))
    too_small = inputs_of(net, series(sun, index) | {"existing_kw": 2})
    assert too_small.load_kw.sum() == approx((weekly(index) - 4 * sun).sum())
    assert too_small.load_kw.min() == 0
    assert "Check pv.existing_kw (2)" in said(too_small)
    with pytest.raises(sizing.InputError, match=r"load\.metered.*pv\.existing_kw"):
        inputs_of(net, series(sun, index))
    with pytest.raises(sizing.InputError, match=r"load\.metered: net"):
        inputs_of({"series": net["series"]}, series(sun, index))


def test_a_net_meter_beside_another_years_sun_is_called_rough():
    own, other = times("2023-01-01", 365), times("2019-01-01", 365)
    found = inputs_of(
        series(1.0, own) | {"metered": "net"}, series(weather(other), other) | {"existing_kw": 2}
    )
    assert found.load_kwh == approx(8760 + 2 * weather(other).sum())
    assert "not from the meter's own dates" in said(found)


@pytest.mark.parametrize(("start", "days"), [("2023-01-01", 59), ("2022-10-10", 150), ("2023-06-13", 8)])
def test_a_short_load_is_extended_against_the_whole_years_sun(start, days):
    own, year = times(start, days, tz=PARIS), times("2019-01-01", 365, tz=PARIS)
    sun = sunshine(year) * year.month.to_numpy() / 12
    found = inputs_of(series(weekly(own), own), series(sun, year))
    assert found.yields_kwh["pv"] == approx(sun.sum())
    assert found.load_kw == approx(weekly(found.times))
    assert f"covers {days} days" in said(found)
    scaled = inputs_of(series(weekly(own), own) | {"annual_kwh": 5000}, series(sun, year))
    assert scaled.load_kwh == approx(5000)


def test_missing_days_come_from_the_nearest_season():
    own, year = times("2023-01-01", 212), times("2023-01-01", 365)
    found = inputs_of(series(np.where(own.month <= 3, 2.0, 1.0), own), series(sunshine(year), year))
    load_kw = pd.Series(found.load_kw, found.times)
    assert (load_kw["2023-08"].mean(), load_kw["2023-12"].mean()) == (1, 2)


def test_prices_for_the_short_span_alone_keep_it_short_and_the_yields_are_compared():
    own, year = times("2023-01-01", 31), times("2023-01-01", 365)
    sun = (year.hour == 12) * np.where(year.month == 1, 0.5, 1)
    found = inputs_of(series(1.0, own), series(sun, year), series(0.2, own))
    assert len(found.load_kw) == 744
    assert "counts as 182 kWh/kWp a year, where pv.series has 350" in said(found)
