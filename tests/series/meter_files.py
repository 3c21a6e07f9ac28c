"""The same two days of load, `DAY` twice from 13 June 2023, in the many forms that meters export."""

import io
import json
import zipfile

import numpy as np
from series.made_up import DAY, nem12, stamped, table, times, workbook

INDEX, KWH = times(), np.tile(DAY, 2)
HOURS, DATES, CLOCK = (INDEX.strftime(form) for form in ("%Y-%m-%d %H:%M", "%Y-%m-%d", "%H:%M"))
DAYS, NEXT_DAYS = ("2023-06-13", "2023-06-14"), ("2023-06-14", "2023-06-15")
IS_DAY = (INDEX.hour >= 7) & (INDEX.hour < 22)
BY_DAY, BY_NIGHT = np.where(IS_DAY, KWH, ""), np.where(IS_DAY, "", KWH)
OTHER, WH = KWH[::-1] / 5, (KWH * 1000).astype(int)
EDGES = [*HOURS, "2023-06-15 00:00"]


def counter(kwh, start=4000):
    return start + np.append(0, np.cumsum(kwh))


def long(header, **registers):
    names = [name.replace("_", ",") for name in registers]
    values = np.column_stack(list(registers.values())).ravel()
    return table(header, HOURS.repeat(len(names)), names * 48, values)


def blocks(*parts):
    """For each day, a block for each (title, header, values)."""
    return "\n".join(
        table(f"{title.format(day)}\n{header}", HOURS[day == DATES], values[day == DATES])
        for day in DAYS
        for title, header, values in parts
    )


def day_rows(names, cells=DAY, title=""):
    return title + table(",".join(["Date", *names]), DAYS, *zip(cells, cells, strict=True))


def with_totals(header, columns, total_of, at):
    rows = table("", *columns).splitlines()
    days = [rows[:24], rows[24:]]
    return "\n".join(
        [header, *(r for n, day in enumerate(days) for r in [*day[:at], total_of(n), *day[at:]])]
    )


def padded(cells, rows=48):
    return [*cells, *[""] * (rows - len(cells))]


def zipped(**files):
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, text in files.items():
            archive.writestr(zipfile.ZipInfo(f"{name}.csv"), text)
    return content.getvalue()


def records(values):
    return [{"at": at, "value": value} for at, value in zip(HOURS, values.tolist(), strict=True)]


def espi(*channels):
    """A feed whose blocks come last, each tied to its (commodity, flow, Wh) by links alone."""
    kinds, meters, data = [], [], []
    for n, (commodity, flow, values) in enumerate(channels):
        kinds.append(
            f'<link rel="self" href="Type/{n}"/><content><ReadingType><commodity>{commodity}</commodity>'
            f"<flowDirection>{flow}</flowDirection><uom>72</uom></ReadingType></content>"
        )
        meters.append(
            f'<link rel="self" href="Meter/{n}"/><link rel="related" href="Type/{n}"/>'
            f'<link rel="related" href="Blocks/{n}"/><content><MeterReading/></content>'
        )
        readings = "\n".join(
            f"<IntervalReading><timePeriod><start>{int(at.timestamp())}</start></timePeriod>"
            f"<value>{value}</value></IntervalReading>"
            for at, value in zip(INDEX, values, strict=True)
        )
        data.append(f'<link rel="up" href="Blocks/{n}"/><content>{readings}</content>')
    return "<feed>" + "\n".join(f"<entry>{entry}</entry>" for entry in kinds + meters + data) + "</feed>"


ENDS = times("2023-06-13 01:00").strftime("%Y-%m-%d %H:%M")
SERIALS = 45090 + np.arange(48) // 24  # a spreadsheet's numbers for the two days
UNIX = [int(at.timestamp()) for at in INDEX]
PACKED = INDEX.strftime("%Y%m%d")

CHANNELS = {
    "rates take turns": table("time,Heures pleines (kWh),Heures creuses (kWh)", HOURS, BY_DAY, BY_NIGHT),
    "rates by any name": table("time,Measured usage kWh,Estimated usage kWh", HOURS, BY_DAY, BY_NIGHT),
    "rates with zeros": table("time,Peak usage (kWh),Off-peak (kWh)", HOURS, KWH * IS_DAY, KWH * ~IS_DAY),
    "rates beside their total": table("time,HT kWh,NT kWh,Verbrauch kWh", HOURS, BY_DAY, BY_NIGHT, KWH),
    "a rate called solar": table("time,rate,kWh", HOURS, np.where(IS_DAY, "Solar sponge", "Night"), KWH),
    "counters by rate": table(
        "time,1.8.1 (kWh),1.8.2 (kWh),2.8.1 (kWh)",
        *(EDGES, counter(KWH * IS_DAY), counter(KWH * ~IS_DAY), counter(OTHER)),
    ),
    "a counter at rest": table("time,Import T1 (kWh),Import T2 (kWh)", EDGES, counter(KWH), [12.5] * 49),
    "a total counter and its rates": table(
        "time,1.8.1 (kWh),1.8.0 (kWh),1.8.2 (kWh)",
        *(EDGES, counter(KWH * IS_DAY), counter(KWH, 8000), counter(KWH * ~IS_DAY)),
    ),
    "steps beside a counter": table("time,Meter reading (kWh),Use (kWh)", HOURS, counter(KWH)[1:], KWH),
    "energy beside a rate": table("time,Rate (p/kWh),Energy/kWh", HOURS, OTHER, KWH),
    "energy beside power": table("time,W,kWh", HOURS, WH, KWH),
    "energy beside a peak": table("time,Max demand (kW),Usage (kWh)", HOURS, 2 * KWH, KWH),
    "phases and their sum": table("time,L1 kW,L2 kW,L3 kW,P kW", HOURS, KWH / 2, KWH / 4, KWH / 4, KWH),
    "a balance": table(
        "time,Self-consumption (kWh),Import (kWh),Consumption (kWh),Production (kWh)",
        *(HOURS, KWH / 4, KWH * 0.75, KWH, OTHER),
    ),
    "active and reactive": table("time,-A kWh,+Ri kvarh,+A kWh", HOURS, OTHER, OTHER, KWH),
    "a numeric code": table("time,Consumption type,Value (kWh)", HOURS, [1, 2] * 24, KWH),
    "a code like a date": table("code,time,kWh,note", ["1.0.0"] * 48, HOURS, KWH, padded(["", "3.10.12"])),
    "rows by code": long("time,obis,kWh", **{"1-1:2.29.0": OTHER, "1-1:1.29.0": KWH, "1-1:5.29.0": OTHER}),
    "rows that are not export": long("time,art,kWh", Einspeisung=OTHER, Strom=KWH, Gas=OTHER),
    "rows by flow and by rate": long(
        "time,flow,rate,kWh",
        Import_T1=KWH * IS_DAY,
        Import_T2=KWH * ~IS_DAY,
        Export_T1=OTHER,
        Export_T2=OTHER,
    ),
    "rows by unit": table(
        "time,value,unit", HOURS.repeat(2), np.column_stack([OTHER, KWH]).ravel(), ["kVArh", "kWh"] * 48
    ),
    "green button with gas and export": espi((7, 1, WH * 3), (1, 19, WH // 5), (1, 1, WH)),
    "json lists": json.dumps({"unit": "Wh", "export": records(OTHER), "import": records(WH)}),
    "json meters": json.dumps(
        {
            "details": {
                "unit": "Wh",
                "meters": [
                    {"type": "FeedIn", "values": records(OTHER)},
                    {"type": "Consumption", "values": records(WH)},
                ],
            }
        }
    ),
}
TABLES = {
    "beside a shorter table": table(
        "time,Export kWh,time,Load kWh", padded(HOURS[30:]), padded(OTHER[30:]), HOURS, KWH
    ),
    "beside a shorter table, in Unix time": table(
        "time,Export kWh,time,Load kWh", padded(UNIX[30:]), padded(OTHER[30:]), UNIX, KWH
    ),
    "beside a longer table": table(
        "when,Load kWh,,at,PV kWh",
        *(padded(HOURS, 480), padded(KWH, 480), [""] * 480),
        *(times("2023-01-01", 20).strftime("%Y-%m-%d %H:%M"), np.resize(OTHER, 480)),
    ),
    "blocks by header": blocks(
        ("Day {}", "period,Received (kWh)", OTHER), ("Day {}", "period,Delivered (kWh)", KWH)
    ),
    "blocks by title": blocks(("Export on {}", "time,kWh", OTHER), ("Import on {}", "time,kWh", KWH)),
    "a block a day": blocks(("Readings of {}", "time,kWh", KWH)),
    "a unit above the header": "Meter 7,\nWh,\n" + table("time,value", HOURS, WH),
    "a unit below the header": table("time,value\n[Wh],", HOURS, WH),
    "a header of three rows": table(",Export,Import\n,mean,mean\ntime,[W],[W]", HOURS, OTHER, WH),
    "a dash for a unit": table("time,value,unit", HOURS, WH, ["-", *["Wh"] * 47]),
    "a unit field": json.dumps({"data": {"uom": "Wh", "timeUnit": "HOUR", "rows": records(WH)}}),
    "json by time": json.dumps({"unit": "Wh", "data": dict(zip(HOURS, WH.tolist(), strict=True))}),
    "many figures below": stamped(INDEX) + "".join(f"Figure {letter},1.5\n" for letter in "ABCDEFGHIJ"),
    "in a zip": zipped(meter=stamped(INDEX)),
}
TIMES = {
    "periods by any name": table("date,SP,kWh", DATES, INDEX.hour + 1, KWH),
    "packed date and hour": table("", PACKED, INDEX.hour, KWH),
    "packed time": table("date,time,kWh", PACKED, INDEX.hour * 10000, KWH),
    "packed time by any name": table("date,hhmm,kWh", PACKED, INDEX.hour * 100, KWH),
    "day numbers and times": table("Day,Time,kWh", SERIALS, CLOCK, KWH),
    "day numbers and hours": table("Date,Hour,kWh", SERIALS, INDEX.hour, KWH),
    "day numbers and fractions": workbook(
        A=[("Date", "Time", "kWh"), *zip(SERIALS, INDEX.hour / 24, KWH, strict=True)]
    ),
    "a zone's name and offset": table("time,kWh", HOURS + ":00 EDT-0400", KWH),
    "bare totals": with_totals("time,kWh", (HOURS, KWH), lambda n: f"{DAYS[n]},75", 24),
    "totals at midnight": with_totals("time,kWh", (HOURS, KWH), lambda n: f"{DAYS[n]} 00:00,75", 0),
    "totals at a minute to": with_totals("time,kWh", (HOURS, KWH), lambda n: f"{DAYS[n]} 23:59,75", 24),
    "bare totals above ends": with_totals("end,kWh", (ENDS, KWH), lambda n: f"{DAYS[n]},75", 0),
    "totals with no time": with_totals("date,time,kWh", (DATES, CLOCK, KWH), lambda n: f"{DAYS[n]},,75", 24),
    "totals by range": with_totals(
        "from,to,kWh", (HOURS, ENDS, KWH), lambda n: f"{DAYS[n]} 00:00,{NEXT_DAYS[n]} 00:00,75", 0
    ),
    "totals by range in one cell": with_totals(
        "period,kWh", (HOURS + " - " + ENDS, KWH), lambda n: f"{DAYS[n]} 00:00 - {DAYS[n]} 23:59,75", 24
    ),
    "day rows with flags": day_rows(
        [f"{name}{hour:02}" for hour in range(1, 25) for name in ("kWh", "Status")],
        [cell for kwh in DAY for cell in (kwh, 1)],
    ),
    "day rows by the clock": day_rows(
        [*(f"{hour % 12 or 12}{'ap'[hour // 12]}m kWh" for hour in range(24)), "Total kWh"], [*DAY, 75]
    ),
    "day rows of both flows": day_rows(
        [f"{flow} {hour} (kWh)" for flow in ("Export", "Import") for hour in range(1, 25)], [*DAY / 5, *DAY]
    ),
    "day rows with an autumn hour": day_rows(
        ["H1", "H2", "H3A", "H3B", *(f"H{hour}" for hour in range(4, 25))],
        [*DAY[:3] * 1000, "", *DAY[3:] * 1000],
        "Energy in Wh\n",
    ),
}
READ_ALIKE = CHANNELS | TABLES | TIMES


def nem12_with_late_channel():
    """E1 on both days, and E2 on the second alone."""
    return nem12(channels=["E1"]).removesuffix("900\n") + nem12(["20230614"], ["E2"]).split("\n", 1)[1]
