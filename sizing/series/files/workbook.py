"""A spreadsheet into rows of cells."""

import io
import re
import zipfile
import zlib
from datetime import date, datetime, time, timedelta
from typing import Any

from sizing.errors import InputError
from sizing.scenario.text import suggestion
from sizing.series.files.grid import Grid, require_size
from sizing.series.files.request import Request

MAX_UNPACKED_MB = 400

_ZIP, _OLD_EXCEL = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_CELL = re.compile(rb'<(?:\w+:)?c [^>]*?\br=["\']([A-Z]{1,3})(\d{1,7})')


def is_workbook(content: bytes) -> bool:
    """Whether the content is xlsx, ods or xls, whatever the file is called."""
    return content.startswith((_ZIP, _OLD_EXCEL))


def unzipped(content: bytes, request: Request) -> bytes:
    """The one file in a zip archive. A workbook, which is a zip too, and anything else stay as they are."""
    try:
        with zipfile.ZipFile(io.BytesIO(content if content.startswith(_ZIP) else b"")) as archive:
            names = archive.namelist()
            if any(name == "mimetype" or name.startswith(("xl/", "[Content_Types]")) for name in names):
                return content
            files = [name for name in names if not re.search(r"/$|(?:^|/)(?:\.|__MACOSX)", name)]
            if len(files) != 1:
                raise request.fault(
                    f"the archive holds {len(files)} files. Unpack it, and name the one with the readings."
                )
            _require_small(content, request)
            request.assume(f"read {files[0]!r}, the one file inside.")
            return archive.read(files[0])
    except InputError:
        raise
    except (zipfile.BadZipFile, zlib.error, RuntimeError, ValueError, EOFError, OSError):
        return content  # and is then refused as a workbook


def workbook_grid(content: bytes, request: Request) -> Grid:
    """The sheet that `sheet` names, or else the one that holds the data."""
    from python_calamine import CalamineWorkbook

    try:
        if content.startswith(_ZIP):
            _require_small(content, request)
        book = CalamineWorkbook.from_filelike(io.BytesIO(content))
        sheets = {name: book.get_sheet_by_name(name) for name in book.sheet_names}
        chosen = [sheets[name] for name in _choose({name: s.height for name, s in sheets.items()}, request)]
        require_size(sum(s.height for s in chosen), sum(s.height * s.width for s in chosen), request)
        cells = [row for sheet in chosen for row in sheet.to_python()]
        first_line = (chosen[0].start or (0, 0))[0] + 1
    except (InputError, KeyboardInterrupt, MemoryError):
        raise
    except BaseException as error:  # a panic in the Rust reader is not an Exception
        raise request.fault(
            f"not a workbook that can be read ({error}). Save it again as .xlsx or .csv, or unpack it."
        ) from None
    fractional = any(
        isinstance(cell, float) and not cell.is_integer() for row in cells[-500:] for cell in row
    )
    rows = [[_text(cell) for cell in row] for row in cells]
    return Grid(
        rows, list(range(first_line, first_line + len(rows))), "workbook", "", "." if fractional else None
    )


def _require_small(content: bytes, request: Request) -> None:
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        unpacked_mb = sum(entry.file_size for entry in archive.infolist()) / 1e6
        if unpacked_mb > MAX_UNPACKED_MB:
            raise request.fault(
                f"it unpacks to {unpacked_mb:,.0f} MB; the limit is {MAX_UNPACKED_MB} MB. Save the sheet "
                "as .csv."
            )
        # The reader allots the whole rectangle up to the furthest cell, however empty it is.
        for entry in archive.infolist():
            try:
                places = _CELL.findall(archive.read(entry)) if "worksheets/" in entry.filename else []
            except zlib.error as error:
                raise zipfile.BadZipFile(error) from None
            if places:
                letters = max({letters for letters, _ in places}, key=lambda name: (len(name), name))
                width = sum((letter - 64) * 26**place for place, letter in enumerate(reversed(letters)))
                height = max(int(row) for _, row in places)
                require_size(height, height * width, request)


def _choose(heights: dict[str, int], request: Request) -> list[str]:
    wanted = request.keys.sheet
    if wanted is not None:
        for name in heights:
            if name.casefold() == wanted.casefold():
                return [name]
        if wanted.casefold() == "all" and any(heights.values()):
            request.assume("the sheets were joined end to end, and lines are counted through them all.")
            return [name for name, height in heights.items() if height]
        hint = suggestion(wanted, heights)
        raise request.fault(
            f"no sheet is called {wanted!r}. Set {request.key}.sheet to one of: {', '.join(heights)}. {hint}"
        )
    full = [name for name, height in heights.items() if height >= max(heights.values()) / 20 and height]
    if len(full) > 1:
        raise request.fault(
            f"several sheets hold data. Set {request.key}.sheet to one of: {', '.join(full)}; or to all, to "
            "join them end to end."
        )
    if not full:
        raise request.fault("the workbook is empty. Check that it is the right file.")
    if len(heights) > 1:
        request.assume(f"read the sheet {full[0]!r}, by far the longest.")
    return full


def _text(cell: Any) -> str:
    if isinstance(cell, float):
        return str(int(cell)) if cell.is_integer() else repr(cell)
    if isinstance(cell, datetime):  # a spreadsheet's times are fractions of a day, a hair off the second
        return (cell + timedelta(seconds=0.5)).isoformat(" ", "seconds")
    if isinstance(cell, date):
        return cell.isoformat()
    if isinstance(cell, time):
        cell = datetime.combine(date.min, cell) - datetime.min
    if isinstance(cell, timedelta):
        minutes, seconds = divmod(round(cell.total_seconds()), 60)
        return f"{minutes // 60:02}:{minutes % 60:02}:{seconds:02}"
    return str(cell)
