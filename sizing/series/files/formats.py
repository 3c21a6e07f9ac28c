"""Any supported file into tables. Formats that are not plain tables are rewritten as one."""

import re
from dataclasses import replace
from itertools import pairwise, zip_longest
from typing import Any

from sizing.scenario.text import decode
from sizing.series.files.grid import Grid, require_size, text_grid
from sizing.series.files.meters import green_button_grid, nem12_grid
from sizing.series.files.numbers import kind_of
from sizing.series.files.records import json_grid
from sizing.series.files.request import Request
from sizing.series.files.splitting import tables_of
from sizing.series.files.table import TIME_KINDS, Table
from sizing.series.files.workbook import is_workbook, unzipped, workbook_grid

MAX_MB = 200

_EPW_COLUMNS = {
    0: "year",
    1: "month",
    2: "day",
    3: "hour",
    6: "temp_air",
    13: "ghi",
    14: "dni",
    15: "dhi",
    21: "wind_speed",
}
_EPW_MISSING = {6: "99.9", 13: "9999", 14: "9999", 15: "9999", 21: "999"}
_TMY2_HEAD = re.compile(r"\s*\d{5} .{22} .. +(-?\d+) ([NS]) +(\d+) +(\d+) ([EW]) +(\d+) +(\d+) +(-?\d+)\s*")


def read_tables(content: bytes, request: Request) -> list[Table]:
    """Recognise a file by its content, not its name."""
    return tables_of(_grid(content, request), request)


def _grid(content: bytes, request: Request) -> Grid:
    content = unzipped(content, request)
    if is_workbook(content):
        return _rewritten(workbook_grid(content, request), request)
    text = decode(content, request.name)
    opening = text.lstrip()[:200]
    if not opening:
        raise request.fault("the file is empty. Check that it is the right one.")
    if opening.startswith("<"):
        return green_button_grid(text, request)
    if re.match(r'\{|\[\s*[-\d{"[]', opening):
        return json_grid(text, request)
    if _TMY2_HEAD.fullmatch(opening.split("\n")[0]):
        return _tmy2_grid(text, request)
    return _rewritten(text_grid(text, request), request)


def _rewritten(grid: Grid, request: Request) -> Grid:
    """Rows of cells that are not a plain table: NEM12, EPW, TMY3, or one series written across."""
    filled = [at for at, row in enumerate(grid.rows[:20]) if "".join(row).strip()][:4]
    opening = [[cell.strip().upper() for cell in grid.rows[at]] for at in filled]
    labels = [row[0] for row in opening]
    if any(row[:2] == ["100", "NEM12"] for row in opening) or (
        labels[:2] == ["200", "300"] and len(opening[1]) > 24
    ):
        return nem12_grid(grid, request)
    if {"LOCATION", "DESIGN CONDITIONS"} <= set(labels):
        return _epw_grid(grid)
    if labels[1:2] == ["DATE (MM/DD/YYYY)"] and len(opening[0]) >= 7:
        zone, latitude, longitude, elevation = opening[0][3:7]
        rows = list(grid.rows)
        rows[filled[0]] = _place(latitude, longitude, elevation, zone)
        return replace(grid, rows=rows, format="tmy3")
    is_one_row = 1 <= len(opening) <= 2 and len(opening[-1]) >= 12 and not any(map(any, grid.rows[20:]))
    if is_one_row and kind_of(labels[-1]) not in TIME_KINDS:  # a curve or twelve months, written across
        require_size(len(opening[-1]), 0, request)
        rows = [list(cells) for cells in zip_longest(*(grid.rows[at] for at in filled), fillvalue="")]
        return replace(grid, rows=rows, lines=[0] * len(rows))
    return _with_days_down(grid, filled, request)


def _with_days_down(grid: Grid, opening: list[int], request: Request) -> Grid:
    """A table with a day in each column, turned so that it has a day in each row."""
    for head, first in pairwise(opening):
        dates = [cell for cell in grid.rows[head][1:8] if kind_of(cell) in ("date", "stamp")]
        if len(dates) == 7 and kind_of(grid.rows[first][0]) == "time":
            below = [row for row in grid.rows[head:] if any(row)]
            require_size(len(below), len(below) * max(map(len, below)), request)
            turned = list(map(list, zip_longest(*below, fillvalue="")))
            corner, turned[0][0] = turned[0][0], "date"
            rows = [*grid.rows[:head], [f"unit: {corner}"], *turned]
            return replace(grid, rows=rows, lines=[0] * len(rows))
    return grid


def _place(latitude: Any, longitude: Any, elevation: Any, zone: Any) -> list[str]:
    return [f"latitude {latitude} longitude {longitude} elevation {elevation} time zone {zone}"]


def _epw_grid(grid: Grid) -> Grid:
    rows, lines, above = [], [], []
    for row, line in zip(grid.rows, grid.lines, strict=True):
        label = row[0].strip().upper() if row else ""
        if label == "LOCATION" and len(row) >= 10:
            above.append(_place(row[6], row[7], row[9], row[8]))
        elif label.startswith("COMMENTS"):
            above.append([" ".join(row)])
        elif label[:1].isdigit():
            cells = [cell.strip() for cell in row] + [""] * 22
            blanked = [
                "" if cells[at].removesuffix(".0") == _EPW_MISSING.get(at) else cells[at]
                for at in _EPW_COLUMNS
            ]
            rows.append([*blanked, cells[4]])
            lines.append(line)
    above.append([*_EPW_COLUMNS.values(), "minute"])
    return replace(grid, rows=above + rows, lines=[1] * len(above) + lines, format="epw")


def _tmy2_grid(text: str, request: Request) -> Grid:
    require_size(text.count("\n"), 0, request)
    numbered = [(number, line) for number, line in enumerate(text.split("\n"), 1) if line.strip()]
    head = _TMY2_HEAD.fullmatch(numbered[0][1])
    zone, north, lat_deg, lat_min, east, lon_deg, lon_min, elevation = head.groups() if head else "0N00E000"
    latitude = (int(lat_deg) + int(lat_min) / 60) * (1 if north == "N" else -1)
    longitude = (int(lon_deg) + int(lon_min) / 60) * (1 if east == "E" else -1)
    rows = [
        _place(f"{latitude:.4f}", f"{longitude:.4f}", elevation, zone),
        ["month", "day", "hour", "ghi", "dni", "dhi", "temp_air", "wind_speed"],
    ]
    for _, line in numbered[1:]:  # fixed columns; temperature and wind are in tenths
        whole = [
            line[start:end].strip() for start, end in ((3, 5), (5, 7), (7, 9), (17, 21), (23, 27), (29, 33))
        ]
        rows.append([*whole, f"{line[67:71].strip()}e-1", f"{line[95:98].strip()}e-1"])
    return Grid(rows, [1, *(number for number, _ in numbered)], "tmy2", decimal=".")
