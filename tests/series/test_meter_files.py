"""Files with several channels or tables, and files that say who made them."""

import json

import numpy as np
import pytest
from series import meter_files as files
from series.made_up import (
    DAY,
    LYON,
    aligned,
    inspected,
    nem12,
    said,
    stamped,
    sunshine,
    table,
    times,
    track_of,
)
from series.meter_files import BY_DAY, BY_NIGHT, HOURS, INDEX, KWH, OTHER, READ_ALIKE, WH
from support import SHARED, needs_shared

from sizing import InputError
from sizing.scenario.sections import Wind
from sizing.series.files.reading import read_series
from sizing.series.files.request import Request
from sizing.series.inspection import inspect_file
from sizing.series.notes import Notes
from sizing.series.solar.output import per_kwp


@pytest.mark.parametrize("name", READ_ALIKE)
def test_each_form_gives_the_same_load(name):
    series = track_of(READ_ALIKE[name])
    assert series.values == pytest.approx(KWH)
    assert series.extent == "2023-06-13 00:00 to 2023-06-15 00:00"


def test_an_hour_that_every_rate_lacks_is_one_gap():
    night = [cell if row != 1 else "" for row, cell in enumerate(BY_NIGHT)]
    found = inspected(table("time,Use day (kWh),Use night (kWh)", HOURS, BY_DAY, night))
    assert found["total_kwh"] == 150  # 2.0 lies half way from 0.25 to 3.75
    assert "1 of 48 values are missing" in said(found)


def test_a_gap_in_one_of_two_circuits_is_not_zero():
    barn = [2] * 20 + [""] * 3 + [2] * 25
    found = inspected(table("time,House (kW),Barn (kW)", HOURS, KWH, barn), column="House + Barn")
    assert found["total_kwh"] == 150 + 96


def test_a_channel_that_starts_late_counts_from_then():
    found = inspected(files.nem12_with_late_channel())
    assert (found["total_kwh"], "'E2' has no reading in 48 steps" in said(found)) == (225, True)


def test_channels_with_different_steps_are_added():
    quarters = "200,NMI0000001,E2,E2,E2,N1,METER1,kWh,15,\n300,20230614," + "0.25," * 96 + "A,,,,\n900\n"
    found = inspected(nem12(channels=["E1"]).removesuffix("900\n") + quarters)
    assert (found["total_kwh"], found["step_minutes"]) == (150 + 24, 15)


@pytest.mark.parametrize("order", [1, -1], ids=["oldest first", "newest first"])
def test_registers_keep_both_passes_of_the_autumn_hour(order):
    index, kwh = times("2023-10-28", tz="Europe/Paris"), np.resize(DAY, 49)
    rows = table("", index.strftime("%Y-%m-%d %H:%M").repeat(2), ["E1", "E2"] * 49, kwh.repeat(2))
    series = track_of("\n".join(["time,register,kWh", *rows.splitlines()[::order]]))
    assert series.values.tolist() == (2 * kwh).tolist()


def test_a_day_row_keeps_its_second_autumn_hour():
    names = ",".join(["Date", "Hour 1", "Hour 2", "Hour 3A", "Hour 3B", *map("Hour {}".format, range(4, 25))])
    rows = [
        f"2023-10-{day}," + ",".join(["40"] * 3 + [extra] + ["40"] * 21)
        for day, extra in ((28, ""), (29, "-9"))
    ]
    prices = track_of("\n".join(["Prices in EUR/MWh", names, *rows]), "price").values
    assert prices == pytest.approx([0.04] * 27 + [-0.009] + [0.04] * 21)


def test_a_day_missing_from_a_year_is_filled():
    index = times("2023-01-01", 365)
    found = inspected(stamped(index[index.day_of_year != 100]))
    assert (found["total_kwh"], "24 of 8760 values are missing" in said(found)) == (365 * 75, True)


REFUSED = {
    "gas alone": (files.espi((7, 1, WH)), "no Green Button readings of electricity"),
    "two files in a zip": (files.zipped(a="1", b="2"), "holds 2 files"),
    "a circuit beside the import": (
        table("time,Import (kWh),Heat pump consumption (kWh)", HOURS, KWH, OTHER),
        "load.column",
    ),
    "a circuit that is seldom on": (
        table("time,House load (kW),Sauna load (kW)", HOURS, KWH, 3 * (INDEX.hour == 19)),
        "load.column",
    ),
    "readings with faulty stamps at the end": (stamped(INDEX) + "2023-06-15 0x:00,4\n", "line 50"),
    "readings with no stamps at the end": (stamped(INDEX) + ",4\n" * 10, "line 50"),
    "a remark that looks like a header": (
        stamped(INDEX).replace("2023-06-14 00", "meter,replaced\n2023-06-14 00"),
        "not clear which column",
    ),
}


@pytest.mark.parametrize("name", REFUSED)
def test_a_doubt_is_refused(name):
    content, message = REFUSED[name]
    with pytest.raises(InputError, match=message):
        inspected(content)


def test_exports_or_peaks_alone_get_a_warning():
    assert "as each step's mean" in said(inspected(stamped(INDEX, header="time,Max demand (kW)")))
    assert "suggests export" in said(inspected(table("time,register,kWh", HOURS, ["Export"] * 48, KWH)))
    meter = table("time,Import (kWh),Export (kWh)", HOURS, KWH, sunshine(INDEX))
    assert "only what reached the grid" in said(inspected(meter, "pv", rated_kw=1))


def test_an_inverter_with_nan_at_night():
    index = times(days=4)
    watts = np.where((index.hour >= 6) & (index.hour < 18), 200 + 1800 * (index.hour == 12), np.nan)
    content = table("time,Power (W),Frequency (Hz)", index, watts, watts * 0 + 50)
    assert inspected(content, "pv", rated_kw=2)["total_kwh_per_kwp"] == pytest.approx(4 * (11 * 0.2 + 2) / 2)


@pytest.mark.parametrize("capacity", ["1.2", "2500"])
@pytest.mark.parametrize("form", ["csv", "quoted", "json"])
@pytest.mark.parametrize(("title", "raw"), [("Solar PV", "irradiance_direct"), ("Wind", "wind_speed")])
def test_renewables_ninja_gives_output_for_each_kw(title, raw, form, capacity):
    kw = np.tile([0.5, 0.25, 0, 0.25], 12) * float(capacity)
    about = {"units": {"time": "UTC", "electricity": "kW"}, "params": {"lat": "45.75", "lon": "4.85"}}
    about["params"] |= {"capacity": capacity, "height": "80", "turbine": "Made Up 2000"}
    line = f"# {json.dumps(about)}"
    line = '"{}"'.format(line.replace('"', '""')) if form == "quoted" else line
    head = f"# Renewables.ninja {title}\n# Units: time in UTC, local_time in Europe/Paris, electricity in kW"
    local = times("2023-06-13 02:00").strftime("%Y-%m-%d %H:%M")
    content = table(f"{head}\n{line}\ntime,local_time,electricity,{raw}", HOURS, local, kw, KWH)
    if form == "json":
        data = {int(at.timestamp() * 1000): {"electricity": each} for at, each in zip(INDEX, kw, strict=True)}
        content = json.dumps({"data": data, "metadata": about})
    found = inspected(content, "pv")
    assert found["total_kwh_per_kwp"] == pytest.approx(12)
    assert (found["start"], found["unit"]) == ("2023-06-13T00:00:00+00:00", "kW")
    assert (found["site"]["longitude"], "rating" in said(found)) == (4.85, False)


def pvgis_plane(slope, names="G(i)", cells="800"):
    """800 W/m2 for an hour a day, in air that keeps the cells at 25 C: 800 x exp(-3.47) + 2.4 is 27.3."""
    lit = [cells if hour == 11 else ",".join("0" * len(cells.split(","))) for hour in INDEX.hour]
    head = f"Latitude (decimal degrees):\t45.75\nLongitude (decimal degrees):\t4.85\nSlope: {slope} deg."
    return table(f"{head}\ntime,{names},T2m,WS10m", INDEX.strftime("%Y%m%d:%H10"), lit, [-2.3] * 48, [0] * 48)


@pytest.mark.parametrize(
    "content", [pvgis_plane(35), pvgis_plane(0), pvgis_plane(35, "Gb(i),Gd(i),Gr(i)", "600,190,10")]
)
def test_output_from_irradiance_on_the_plane(content):
    # Two hours of 0.8, through glass (0.97), losses (0.86) and the inverter (0.96).
    assert inspected(content, "pv")["total_kwh_per_kwp"] == pytest.approx(1.281, rel=0.005)


def test_irradiance_on_a_plane_is_not_tilted_again():
    assert inspected(pvgis_plane(0), "weather")["total_ghi_kwh_m2"] == pytest.approx(1.6)
    load = {"file": stamped(INDEX), "timezone": "UTC"}
    inputs = aligned(load, {"weather": pvgis_plane(35), "tilt": 60})
    assert inputs.yields["pv"].sum() == pytest.approx(1.281, rel=0.005)
    assert "pv.tilt had no effect" in said(inputs)
    assert aligned(load, {"file": pvgis_plane(35)}).yields["pv"].sum() == pytest.approx(1.281, rel=0.005)


def pvwatts(place):
    at = times("2023-01-01")
    head = f"PVWatts,,,\n{place}\nDC System Size (kW):,4,,\nMonth,Day,Hour,AC System Output (W)"
    return table(head, at.month, at.day, at.hour, sunshine(at) * 4000)


@pytest.mark.parametrize(
    "place",
    [
        'Location:,"Lat, Lon: 39.7, -105.2"\nLat (deg N):,39.7\nLong (deg W):,105.2',
        'Location:,"Lat, Lng: 39.7, -105.2"',
        "Lat (deg N):,39.7\nLong (deg W):,-105.2",
        "Latitude,39.7 N\nLongitude,105.2\u00b0 W",
        "Requested Location:,Long Street 12\nLatitude (DD),39.7\nLongitude (DD),-105.2",
    ],
)
def test_the_place_in_a_header(place):
    found = inspected(pvwatts(place), "pv")
    assert (found["site"]["latitude"], found["site"]["longitude"]) == (39.7, -105.2)
    assert (found["timezone"], found["warnings"]) == ("UTC-07:00", [])


def test_the_site_sets_the_zone_whatever_the_header_says():
    found = inspected(pvwatts("Latitude,39.7\nLongitude,-105.2"), "pv", site=LYON)
    assert (found["timezone"], "far from pv.site" in said(found)) == ("UTC+01:00", True)


@pytest.mark.parametrize(
    ("place", "warning"),
    [
        ("Latitude,39\u00b0 42' N\nLongitude,105\u00b0 12' W", "could not be read"),
        ("Latitude,139.7\nLongitude,35", "could not be read"),
        ('Location:,"Lat, Lon: 39.7, -105.2"\nLatitude,39.7\nLongitude,105.2', "two places"),
        ("Time zone:,Mountain", "was not understood"),
    ],
)
def test_a_header_line_is_not_dropped_unsaid(place, warning):
    assert warning in said(inspected(pvwatts(place), "pv"))


@needs_shared
def test_the_collected_files():
    folder = SHARED / "faults" / "files"
    for name, row in json.loads((folder / "expected.json").read_text()).items():
        if row.get("refused"):
            with pytest.raises(InputError, match=name):
                inspect_file(folder / name, row["as"], {})
            continue
        found = inspect_file(folder / name, row["as"], row.get("set", {}))
        assert found[row["key"]] == pytest.approx(row["value"], rel=row.get("rel", 1e-3)), name
        assert found["step_minutes"] == row.get("step_minutes", found["step_minutes"]), name
        assert found["warnings"] or not row.get("warns"), name


def test_wind_is_read_under_its_own_keys_and_does_not_sleep_at_night():
    index = times(days=4)
    kw = np.where(index.hour < 4, np.nan, 0.5 + 4 * (index.hour == 12))
    keys = Wind.model_construct(max_gap_hours=4)
    request = Request("output", "data.csv", "wind", keys, Notes())
    reading = read_series(table("time,Wind power (kW)", index, kw).encode(), request)
    assert reading.series.total == pytest.approx(4 * (24 * 0.5 + 4))
    with pytest.raises(InputError, match=r"Set wind\.rated_kw"):
        per_kwp(reading, keys, request)
