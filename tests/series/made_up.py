"""Small files in the layouts that meters and weather services use. All the data is made up."""

import io
import json
import tempfile
from functools import cache
from pathlib import Path

import numpy as np
import pandas as pd

import sizing
from sizing.series.files.reading import read_series
from sizing.series.files.request import Request
from sizing.series.inputs import read_inputs
from sizing.series.inspection import inspect_file
from sizing.series.notes import Notes

# A day of 24 different values that neither only rise nor repeat: 0.25, 2.0, 3.75, 5.5, 1.25, ...
DAY = (np.arange(24) * 7 % 24 + 1) / 4
DAY_KWH = 75.0
LYON = {"latitude": 45.75, "longitude": 4.85}


def times(start="2023-06-13", days=2, step="1h", tz=None):
    first = pd.Timestamp(start)
    return pd.date_range(first, first + pd.Timedelta(days=days), freq=step, tz=tz, inclusive="left")


def table(header, *columns, sep=","):
    rows = (sep.join(map(str, row)) for row in zip(*columns, strict=True))
    return "\n".join([*([header] if header else []), *rows]) + "\n"


def stamped(index, values=DAY, header="time,load (kW)", form="%Y-%m-%d %H:%M", sep=","):
    return table(header, index.strftime(form), np.resize(values, len(index)), sep=sep)


def workbook(**sheets):
    from openpyxl import Workbook

    book, content = Workbook(), io.BytesIO()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(list(row))
    book.save(content)
    return content.getvalue()


def _bytes(content):
    return content.encode() if isinstance(content, str) else content


def inspected(content, kind="load", **keys):
    """What `sizing inspect` gives."""
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "data.csv")
        path.write_bytes(_bytes(content))
        return inspect_file(path, kind, keys)


def track_of(content, kind="load", **keys):
    """The series in a file, step by step."""
    source = sizing.scenario.sources.Source.model_construct(**keys)
    return read_series(_bytes(content), Request(kind, "data.csv", kind, source, Notes())).series


def said(found):
    """The warnings of an inspection or of some inputs, as one text."""
    return " ".join(found["warnings"] if isinstance(found, dict) else found.notes.warnings)


def scenario_of(load, pv):
    return sizing.Scenario(
        project={"years": 20, "discount_rate": 0.04},
        load=load,
        pv={**pv, "capex_per_kw": 1000, "lifetime_years": 20},
    )


def aligned(load, pv):
    """Both sections on one calendar. Text in `file` or `weather` is written to a file first."""
    with tempfile.TemporaryDirectory() as folder:
        sections = {"load": dict(load), "pv": dict(pv)}
        for name, section in sections.items():
            for key in {"file", "weather"} & set(section):
                if "\n" in str(section[key]):
                    Path(folder, f"{name}.csv").write_text(section[key], encoding="utf-8")
                    section[key] = Path(folder, f"{name}.csv")
        return read_inputs(scenario_of(**sections))


def sunshine(index, noon_hour=12):
    """Half a sine wave, twelve hours wide, peaking at 0.6, taken at the middle of each step."""
    hours = index.hour + index.minute / 60 + (index[1] - index[0]).total_seconds() / 7200
    return (0.6 * np.cos((hours.to_numpy() - noon_hour) * np.pi / 12).clip(0)).round(4)


@cache
def clear_sky(latitude=45.75, longitude=4.85, tz="UTC", days=365, start="2023-01-01", minute=30):
    """pvlib's clear sky, dimmed by a third, at some minute of each hour. Indexed by the hour's start."""
    import pvlib

    index = times(start, days, tz=tz)
    sun = pvlib.solarposition.spa_python(index + pd.Timedelta(minutes=minute), latitude, longitude)
    sky = pvlib.clearsky.simplified_solis(sun.apparent_elevation)
    return (sky * 2 / 3).round(1).set_axis(index).assign(temp_air=12.5, wind_speed=2.5)


def epw(sky, place="45.75,4.85,1.0,200"):
    head = [f"LOCATION,Town,-,FRA,made up,000000,{place}", "DESIGN CONDITIONS,0", "TYPICAL/EXTREME PERIODS,0"]
    head += ["GROUND TEMPERATURES,0", "HOLIDAYS/DAYLIGHT SAVINGS,No,0,0,0", "COMMENTS 1,", "COMMENTS 2,"]
    head += ["DATA PERIODS,1,1,Data,Sunday,1/1,12/31"]
    rows = [
        f"{at.year},{at.month},{at.day},{at.hour + 1},0,?9?9,{air},5,70,101000,0,0,300,{ghi},{dni},{dhi},"
        f"0,0,0,0,180,{wind},5,5,20,77777,9,999999999,10,0.1,0,88,0.2,0,0"
        for at, ghi, dni, dhi, air, wind in sky.itertuples()
    ]
    return "\n".join(head + rows) + "\n"


def nasa_power(sky, clock="UTC", unit="Wh/m^2", factor=1):
    head = f"""-BEGIN HEADER-
NASA/POWER CERES/MERRA2 Native Resolution Hourly Data
Dates (month/day/year): 01/01/2023 through 12/31/2023 in {clock}
Location: Latitude  45.75   Longitude 4.85
Elevation from MERRA-2: Average for 0.5 x 0.625 degree lat/lon region = 300.5 meters
The value for missing source data: -999
Parameter(s):
ALLSKY_SFC_SW_DWN     CERES SYN1deg All Sky Surface Shortwave Downward Irradiance ({unit})
T2M                   MERRA-2 Temperature at 2 Meters (C)
-END HEADER-
YEAR,MO,DY,HR,ALLSKY_SFC_SW_DWN,T2M"""
    at = sky.index
    return table(head, at.year, at.month, at.day, at.hour, (sky.ghi * factor).round(5), sky.temp_air)


def nsrdb(sky, minute=30):
    head = (
        "Source,Location ID,Latitude,Longitude,Time Zone,Elevation,Local Time Zone\n"
        "NSRDB,1,45.75,4.85,0,200,1\nYear,Month,Day,Hour,Minute,GHI,DNI,DHI,Temperature,Wind Speed"
    )
    at = sky.index
    return table(head, at.year, at.month, at.day, at.hour, [minute] * len(at), *(sky[name] for name in sky))


def pvgis_output(index, watts, kwp=2.0):
    head = (
        "Latitude (decimal degrees):\t45.750\nLongitude (decimal degrees):\t4.850\nElevation (m):\t200\n"
        "Radiation database:\tPVGIS-SARAH3\n\n\nSlope: 30 deg. \nAzimuth: 0 deg. \n"
        f"Nominal power of the PV system (c-Si) (kWp):\t{kwp}\nSystem losses (%):\t14.0\ntime,P,G(i),T2m"
    )
    body = table(head, index.strftime("%Y%m%d:%H10"), np.round(watts, 2), np.round(watts), [9.5] * len(index))
    return body + "\nP: PV system power (W)\n\nPVGIS (c) European Union\n"


def pvgis_tmy_json(sky, lag_hours=0.5):
    names = {"ghi": "G(h)", "dni": "Gb(n)", "dhi": "Gd(h)", "temp_air": "T2m", "wind_speed": "WS10m"}
    rows = sky.rename(columns=names).assign(**{"time(UTC)": sky.index.strftime("%Y%m%d:%H%M")})
    place = {**LYON, "elevation": 200.0, "irradiance_time_offset": lag_hours}
    months = [{"month": month, "year": 2023} for month in range(1, 13)]
    outputs = {"months_selected": months, "tmy_hourly": rows.to_dict("records")}
    return json.dumps({"inputs": {"location": place}, "outputs": outputs, "meta": {"inputs": {}}}) + "\n"


def nem12(days=("20230613", "20230614"), channels=("E1", "B1")):
    lines = ["100,NEM12,202307010000,FROM,TO"]
    for channel in channels:
        values = np.repeat(DAY / 2, 2) if channel[0] == "E" else np.full(48, 0.125)
        lines.append(f"200,NMI0000001,{''.join(channels)},{channel},{channel},N1,METER1,kWh,30,")
        lines += [f"300,{day},{','.join(map(str, values))},A,,,20230701000000," for day in days]
    return "\n".join([*lines, "900"]) + "\n"


def green_button(index, watt_hours, multiplier=0, local="", seconds=3600):
    readings = "\n".join(
        f"<IntervalReading><timePeriod><duration>{seconds}</duration><start>{int(at.timestamp())}</start>"
        f"</timePeriod><value>{value:.0f}</value></IntervalReading>"
        for at, value in zip(index, np.resize(watt_hours, len(index)), strict=True)
    )
    space = 'xmlns="http://naesb.org/espi"'
    return f"""<?xml version="1.0" encoding="UTF-8"?>
<feed xmlns="http://www.w3.org/2005/Atom">
<entry><content><LocalTimeParameters {space}>{local}</LocalTimeParameters></content></entry>
<entry><content><ReadingType {space}><flowDirection>1</flowDirection>
<powerOfTenMultiplier>{multiplier}</powerOfTenMultiplier><uom>72</uom></ReadingType></content></entry>
<entry><content><IntervalBlock {space}>
{readings}
</IntervalBlock></content></entry></feed>
"""


def layouts():
    """One small file of each layout, by name, with what it holds."""
    hours, quarters, days = times(), times(step="15min"), ("13/06/2023", "14/06/2023")
    values, sky = np.tile(DAY, 2), clear_sky(days=3, start="2023-06-13")
    both = hours.repeat(2).strftime("%d/%m/%Y %H:%M")
    return {
        "iso.csv": ("load", stamped(hours)),
        "offsets.csv": ("load", stamped(times("2023-10-28", tz="Europe/Paris"), form="%Y-%m-%dT%H:%M:%S%z")),
        "two-columns.csv": (
            "load",
            stamped(quarters, DAY * 1000, "Date,Time,Énergie (Wh)", "%d/%m/%Y,%H:%M"),
        ),
        "hour-number.csv": ("load", table("Date,Hour,kWh", np.repeat(days, 24), hours.hour + 1, values)),
        "registers.csv": (
            "load",
            table(
                "Start,Register,Volume,Unit", both, ["Import", "Export"] * 48, values.repeat(2), ["kWh"] * 96
            ),
        ),
        "day-rows.csv": (
            "load",
            table("Date," + ",".join(hours[:24].strftime("%H:%M")), days, *zip(DAY, DAY, strict=True)),
        ),
        "counter.csv": ("load", stamped(hours, 5000 + values.cumsum(), "time,reading (kWh)")),
        "curve.csv": ("load", table("hour,load (kW)", range(24), DAY)),
        "bare.txt": ("load", table("", DAY)),
        "months.csv": (
            "load",
            table("month,kWh", pd.date_range("2023", periods=12, freq="MS").month_name(), DAY[:12] * 400),
        ),
        "nem12.csv": ("load", nem12()),
        "green-button.xml": ("load", green_button(times(tz="UTC"), DAY * 1000)),
        "book.xlsx": ("load", workbook(Data=[("time", "load (kW)"), *zip(hours, values, strict=True)])),
        "prices.csv": ("price", stamped(hours, DAY * 20 - 15.25, "time,price (EUR/MWh)")),
        "pvgis.csv": ("pv", pvgis_output(hours, sunshine(hours) * 2000)),
        "output.csv": ("pv", stamped(hours, sunshine(hours), "time,pv (kW/kWp)")),
        "weather.epw": ("weather", epw(sky, "45.75,4.85,0.0,200")),
        "nasa.csv": ("weather", nasa_power(sky)),
        "nsrdb.csv": ("weather", nsrdb(sky)),
        "tmy.json": ("weather", pvgis_tmy_json(sky)),
    }
