"""PV output files, weather files, the array's model and synthetic years."""

from pathlib import Path

import numpy as np
import pandas as pd
import pvlib
import pytest
from series.made_up import (
    LYON,
    aligned,
    clear_sky,
    epw,
    inspected,
    nasa_power,
    nsrdb,
    pvgis_output,
    pvgis_tmy_json,
    said,
    stamped,
    sunshine,
    table,
    times,
)

from sizing import InputError

HOURS, FLAT = times(), {"series": np.ones(8760)}
SKY = clear_sky(days=3, start="2023-06-13")
THREE_DAYS = {"series": pd.Series(1.0, SKY.index)}
DAY_OF_SUN_KWH = 0.6 / np.sin(np.pi / 24)  # twelve samples of half a sine wave
MONTHLY = {
    "site": LYON,
    "monthly_ghi": [1.2, 2, 3.3, 4.6, 5.5, 6.2, 6.3, 5.4, 4.1, 2.5, 1.4, 1],
    "conversion": "plain",
}


def output(weather, **keys):
    return aligned(THREE_DAYS, {"weather": weather, **keys}).yields["pv"]


def pvwatts(watts):
    head = '"PVWatts Hourly PV Performance Data"\n"Latitude (DD)","45.75"\n"Longitude (DD)","4.85"\n'
    head += '"DC System Size (kW)","4"\n\nMonth,Day,Hour,DC Array Output (W),AC System Output (W)'
    return table(head, HOURS.month, HOURS.day, HOURS.hour, watts * 1.04, watts)


@pytest.mark.parametrize(
    ("text", "keys", "zone"),
    [
        (pvgis_output(HOURS, 2000 * sunshine(HOURS)), {}, "UTC"),
        (pvwatts(4000 * sunshine(HOURS)), {}, "UTC+01:00"),
        (stamped(HOURS, 5 * sunshine(HOURS), "time,Production (kWh)"), {"rated_kw": 5}, None),
        (stamped(HOURS, 1000 * sunshine(HOURS), "time,W/kWp"), {}, None),
    ],
    ids=["pvgis", "pvwatts", "rated_kw", "per kWp"],
)
def test_output_is_divided_by_its_rating(text, keys, zone):
    found = inspected(text, "pv", **keys)
    assert found["total_kwh_per_kwp"] == pytest.approx(2 * DAY_OF_SUN_KWH, rel=1e-4)
    assert (found["timezone"], found["start"][:16], found["warnings"]) == (zone, "2023-06-13T00:00", [])


def test_pvsyst_draw_at_night_comes_off_the_total():
    watts = np.where(sunshine(HOURS) > 0, 10_000 * sunshine(HOURS), -20)
    text = table(
        "PVSYST v7\n\ndate;EArray;E_Grid\n;W;W", HOURS.strftime("%d/%m/%y %H:%M"), watts + 90, watts, sep=";"
    )
    with pytest.raises(InputError, match=r"pv\.rated_kw"):
        inspected(text, "pv")
    found = inspected(text, "pv", rated_kw=10)
    assert found["total_kwh_per_kwp"] == pytest.approx(2 * (DAY_OF_SUN_KWH - 12 * 0.002), rel=1e-4)


@pytest.mark.parametrize("factor", [0.2, 2])
def test_an_implausible_yield_draws_a_warning(factor):
    assert "kWh/kWp a year is implausible" in said(
        aligned(FLAT, {"series": factor * sunshine(times(days=365))})
    )


def test_the_model_is_pvlibs_pvwatts_chain():
    middles = SKY.index + pd.Timedelta("30min")
    sun = pvlib.solarposition.spa_python(middles, **LYON).set_axis(SKY.index)
    angles = (30, 135, sun.apparent_zenith, sun.azimuth)
    plane = pvlib.irradiance.get_total_irradiance(
        *angles, SKY.dni, SKY.ghi, SKY.dhi, 1324, albedo=0.2, model="perez"
    )
    cell_c = pvlib.temperature.sapm_cell(plane.poa_global, 12.5, 2.5, -3.47, -0.0594, 3)
    light = plane.poa_direct * pvlib.iam.physical(pvlib.irradiance.aoi(*angles)) + plane.poa_diffuse
    dc_kw = light.fillna(0) / 1000 * (1 - 0.0037 * (cell_c.fillna(0) - 25)) * 0.9
    ac_kw = pvlib.inverter.pvwatts(dc_kw.to_numpy(), 1 / 1.2 / 0.96)
    assert output(nsrdb(SKY), tilt=30, azimuth=135, losses=0.1) == pytest.approx(ac_kw, abs=0.003)


@pytest.mark.parametrize(
    ("weather", "keys"),
    [
        (epw(SKY.tz_convert("Etc/GMT-1")), {}),
        (epw(SKY.tz_convert("Etc/GMT-1")), {"timezone": "Europe/Paris"}),
        (pvgis_tmy_json(SKY), {}),
        (
            table(
                "time,GHI,DNI,DHI,Temp (F),Wind (km/h)",
                SKY.index,
                SKY.ghi,
                SKY.dni,
                SKY.dhi,
                [54.5] * 72,
                [9] * 72,
            ),
            {"site": LYON},
        ),
    ],
    ids=["epw", "epw with the wall clock named", "pvgis json", "a plain table"],
)
def test_one_sky_in_any_format_gives_one_output(weather, keys):
    assert output(weather, **keys) == pytest.approx(output(nsrdb(SKY)), abs=1e-6)


@pytest.mark.parametrize(("unit", "factor"), [("Wh/m^2", 1), ("W/m^2", 1), ("MJ/hr", 0.0036)])
def test_nasa_power_reads_its_header_block(unit, factor):
    found = inspected(nasa_power(SKY, unit=unit, factor=factor), "weather")
    assert found["total_ghi_kwh_m2"] == pytest.approx(SKY.ghi.sum() / 1000, rel=1e-5)
    assert (found["format"], found["timezone"], found["site"]["longitude"]) == ("nasa-power", "UTC", 4.85)


def test_nasa_powers_solar_time_is_the_longitudes_hour():
    text = nasa_power(SKY, "LST").replace("Longitude 4.85", "Longitude -104.9")
    assert inspected(text, "weather")["timezone"] == "UTC-07:00"


@pytest.mark.parametrize(("unit", "factor"), [("kW/m2", 0.001), ("J/cm2", 0.36), ("kJ/m2", 3.6)])
def test_irradiance_units(unit, factor):
    found = inspected(table(f"time,GHI ({unit})", SKY.index, SKY.ghi * factor), "weather")
    assert found["total_ghi_kwh_m2"] == pytest.approx(SKY.ghi.sum() / 1000)


def test_ghi_alone_is_split_into_much_the_same_output():
    assert output(nasa_power(SKY)).sum() == pytest.approx(output(nsrdb(SKY)).sum(), rel=0.05)


def test_a_leap_year_with_no_leap_day_keeps_its_total():
    index = times("2020-01-01", 366)
    index = index[(index.month != 2) | (index.day != 29)]
    found = inspected(stamped(index, 1000 * sunshine(index), "time,GHI"), "weather")
    assert (found["steps"], found["total_ghi_kwh_m2"]) == (
        8760,
        pytest.approx(365 * DAY_OF_SUN_KWH, rel=1e-4),
    )


@pytest.mark.filterwarnings("ignore::DeprecationWarning:pvlib")
@pytest.mark.parametrize(("name", "file"), [("greensboro", "723170TYA.CSV"), ("miami", "12839.tm2")])
def test_tmy_files_agree_with_pvlibs_readers(name, file):
    path = Path(pvlib.__file__).parent / "data" / file
    data, about = (pvlib.iotools.read_tmy2 if name == "miami" else pvlib.iotools.read_tmy3)(str(path))
    inputs = aligned(FLAT, {"weather": name, "conversion": "plain"})
    assert inputs.yields["pv"] == pytest.approx(data.rename(columns=str.lower).ghi.to_numpy() / 1000)
    assert inputs.load.clock.offset_s == about["TZ"] * 3600
    site = inputs.load.site
    assert (site.latitude, site.longitude) == pytest.approx((about["latitude"], about["longitude"]), abs=1e-3)


def test_the_plain_model_is_irradiance_times_efficiency():
    plain = output(nsrdb(SKY), conversion="plain", module_efficiency=0.15, area_m2_per_kw=6)
    assert plain == pytest.approx(SKY.ghi.to_numpy() / 1000 * 0.9)


def test_orientation_tracking_and_clipping():
    weather = nsrdb(SKY)
    fixed, one, two = (output(weather, tracking=kind).sum() for kind in ("fixed", "single-axis", "two-axis"))
    assert 1.15 * fixed < one < two < 2 * fixed
    assert output(weather, azimuth=90).argmax() % 24 < 11 < output(weather, azimuth=270).argmax() % 24
    assert output(weather, dc_ac_ratio=2.5).max() == pytest.approx(0.4)


def test_the_array_faces_the_equator_by_default():
    weather = epw(clear_sky(-34, 4.85, days=3, start="2023-06-13"), "-34,4.85,0,0")
    assert list(output(weather)) == list(output(weather, azimuth=0, tilt=34))


@pytest.mark.parametrize(
    ("weather", "keys", "warning"),
    [
        (nsrdb(SKY), {"site": {"latitude": -45.75, "longitude": 4.85}}, "far from pv.site"),
        (epw(clear_sky(days=5, start="2023-06-12")), {}, "sun 60 minutes later"),
        (epw(SKY, "45.75,4.85,6,0"), {}, "from solar noon"),
        (table("time,POA", SKY.index, SKY.ghi), {"site": LYON, "column": "POA"}, "read as horizontal"),
    ],
    ids=["wrong sign", "wrong zone", "very wrong zone", "tilted plane"],
)
def test_weather_that_does_not_fit_its_place_draws_a_warning(weather, keys, warning):
    assert warning in said(aligned(THREE_DAYS, {"weather": weather, **keys}))


@pytest.mark.parametrize(
    ("pv", "message"),
    [
        ({"weather": table("time,GHI", SKY.index, SKY.ghi)}, "Set pv.site"),
        ({"weather": table("time,GHI", SKY.index, SKY.ghi * 3.6)}, "pv.unit"),
        ({"weather": stamped(HOURS)}, "name it in pv.file"),
        ({"file": nsrdb(SKY)}, "name it in pv.weather"),
        (
            {"weather": nasa_power(SKY.assign(ghi=[*SKY.ghi[:48], *[-999] * 24]))},
            "24 of 72 values are missing",
        ),
        ({"weather": "atlantis"}, "built-in sites are"),
        ({"weather": "spain", "conversion": "plain", "tilt": 30}, "no effect"),
        ({**MONTHLY, "site": {"latitude": -45.75, "longitude": 4.85}}, "latitude's sign"),
    ],
    ids=range(8),
)
def test_unusable_weather_is_refused(pv, message):
    with pytest.raises(InputError, match=message):
        aligned(THREE_DAYS, pv)


@pytest.mark.parametrize(
    ("country", "kwh_per_kwp"),
    {
        "cyprus": 1464.85,
        "france": 981.08,
        "greece": 1368.45,
        "italy": 1277.5,
        "portugal": 1420.28,
        "spain": 1591.61,
    }.items(),
)
def test_a_country_gives_the_lcou_studys_yield(country, kwh_per_kwp):
    inputs = aligned(FLAT, {"weather": country})
    assert inputs.yields_kwh["pv"] == pytest.approx(kwh_per_kwp)
    assert "synthetic" in said(inputs)


def test_a_synthetic_year_keeps_its_means_and_has_runs_of_dull_days():
    inputs = aligned(FLAT, MONTHLY)
    days = pd.Series(inputs.yields["pv"], inputs.times).resample("D").sum()
    means = days.groupby(days.index.month)
    assert list(means.mean()) == pytest.approx(MONTHLY["monthly_ghi"])
    share = days / means.transform("mean")
    assert 0.2 < share.autocorr() < 0.45
    assert (share.rolling(3).max() < 0.7).any()
    assert inputs.yields["pv"].max() < 1.25


def test_a_seed_picks_the_year():
    first, again, other = (
        aligned({"series": np.full(8760, kw)}, MONTHLY | {"seed": seed}).yields["pv"]
        for kw, seed in ((1, 7), (2, 7), (1, 8))
    )
    assert list(first) == list(again) != list(other)
