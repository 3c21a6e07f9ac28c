"""JSON into rows of cells. A line number is then a record's position."""

import json
import re
from typing import Any

from sizing.series.files.grid import Grid, require_size
from sizing.series.files.request import Request

Record = dict[str, Any]

_DEPTH = 4
_UNIT_KEY = re.compile(r"(?:\w*_)?units?|uom|unit_?of_?measure\w*", re.I)
# What PVGIS and Renewables.ninja say of the array and its place, under the labels of their CSV files.
_FACTS = {"peak_power": "nominal power (kWp)"}
_FACTS |= {
    key: key.replace("_", " ")
    for key in ("latitude", "longitude", "elevation", "irradiance_time_offset", "timezone")
}


def json_grid(text: str, request: Request) -> Grid:
    """The longest list of records or numbers, below what the fields around it say."""
    try:
        data = json.loads(text)
    except (ValueError, RecursionError) as error:
        line = getattr(error, "lineno", None)
        raise request.fault("not valid JSON. Download or save it again, whole.", line) from None
    found = _lists_in(data, _DEPTH, "", "")
    if not found:
        raise request.fault("the JSON holds no list of records. Give an hourly series or a typical year.")
    longest = max((records for _, _, records in found), key=len)
    # Lists of the same shape are a meter's registers.
    alike = [
        each for each in found if each[2][0].keys() == longest[0].keys() and 40 * len(each[2]) >= len(longest)
    ]
    names = list(longest[0])
    count = sum(len(records) for _, _, records in alike)
    require_size(count, count * len(names), request)
    units = {unit for _, unit, _ in alike}
    labels = ["register"] * (len(alike) > 1) + ["unit"] * (len(units) > 1)
    rows = [
        ["" if record.get(name) is None else str(record[name]) for name in names]
        + [register if label == "register" else unit for label in labels]
        for register, unit, records in alike
        for record in records
    ]
    above = [[line] for line in _facts_in(data, _DEPTH)]
    above += [[f"unit: {unit}"] for unit in units if unit and len(units) == 1]
    lines = [0] * (len(above) + 1) + list(range(1, len(rows) + 1))
    return Grid([*above, names + labels, *rows], lines, "json", decimal=".")


def _lists_in(data: Any, depth: int, name: str, unit: str) -> list[tuple[str, str, list[Record]]]:
    """Each list as records, with its name and the unit of the nearest field that gives one."""
    if isinstance(data, list) and data:
        if not (isinstance(data[0], dict) and any(isinstance(v, list) and v[3:] for v in data[0].values())):
            return [(name, unit, list(map(_as_record, data)))]
        data = {_label(item) or f"{name} {at}": item for at, item in enumerate(data[:200], 1)}
    if not isinstance(data, dict) or not depth:
        return []
    if len(data) >= 24 and all(key[:1].isdigit() for key in data):  # a record for each time
        return [(name, unit, [{"time": key, **_as_record(value)} for key, value in data.items()])]
    unit = next((v for key, v in data.items() if isinstance(v, str) and _UNIT_KEY.fullmatch(key)), unit)
    columns = {key: value for key, value in data.items() if isinstance(value, list) and value}
    is_flat = not any(isinstance(column[0], dict | list) for column in columns.values())
    if is_flat and len(set(map(len, columns.values()))) == 1:  # a list for each column
        rows = [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]
        data = {key: value for key, value in data.items() if key not in columns} | {"": rows}
    return [
        found
        for key, value in data.items()
        for found in _lists_in(value, depth - 1, f"{name} {key}".strip(), unit)
    ]


def _label(item: Any) -> str:
    return " ".join(v for v in item.values() if isinstance(v, str))[:100] if isinstance(item, dict) else ""


def _as_record(item: Any) -> Record:
    if isinstance(item, list):
        return {f"column {at}": cell for at, cell in enumerate(item, 1)}
    return item if isinstance(item, dict) else {"value": item}


def _facts_in(data: Any, depth: int) -> list[str]:
    lines = []
    for key, value in data.items() if isinstance(data, dict) and depth else ():
        if isinstance(value, dict) and _UNIT_KEY.fullmatch(key):
            lines += [f"{name}: {unit}" for name, unit in value.items()]
        elif key == "params" and isinstance(value, dict):
            lines.append(json.dumps({key: value}))
        elif key == "slope" and isinstance(value, dict):
            lines.append(f"slope {value.get('value')}")
        elif key in _FACTS and isinstance(value, str | int | float):
            lines.append(f"{_FACTS[key]} {value}")
        else:
            lines += _facts_in(value, depth - 1)
    return lines
