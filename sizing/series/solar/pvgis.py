"""A typical year from PVGIS, downloaded once for each place."""

import contextlib
import io
import os
import time
from pathlib import Path
from typing import TYPE_CHECKING

from sizing.atomic import write_files
from sizing.errors import InputError
from sizing.scenario.sources import PvSource, Site
from sizing.series.files.request import Request
from sizing.series.notes import Notes
from sizing.series.solar.weather import Weather, read_weather

if TYPE_CHECKING:
    from requests import Response

URL = "https://re.jrc.ec.europa.eu/api/v5_3/"
TIMEOUT_S = 30.0
_PAUSES_S = (0, 1, 2, 3)  # before each try; a reply's Retry-After is not obeyed, as it may ask for hours
_BUSY = {
    429: "limiting how often it is asked",
    **dict.fromkeys((503, 529), "overloaded"),
    **dict.fromkeys((500, 502, 504), "down"),
}
_COLUMNS = ["G(h)", "Gb(n)", "Gd(h)", "T2m", "WS10m"]


def pvgis_weather(pv: PvSource, site: Site, notes: Notes, key: str) -> Weather:
    """From the cache if it is there and whole; otherwise from the service."""
    from platformdirs import user_cache_path

    latitude, longitude = round(site.latitude, 3), round(site.longitude, 3)
    folder = Path(os.environ.get("SIZING_CACHE_DIR") or user_cache_path("pv-storage-sizing"))
    path = folder / f"pvgis-tmy_{latitude:.3f}_{longitude:.3f}.csv"
    notes.assume(
        f"Weather is PVGIS's typical year for {latitude:g}, {longitude:g} (PVGIS, \u00a9 European Union)."
    )

    def read(content: bytes) -> Weather:
        weather = read_weather(content, Request("weather", "PVGIS's typical year", key, pv, notes), site)
        if not weather.series.whole_years:
            raise InputError(
                f"PVGIS sent less than a year. Try again later, or name a file in {key}.weather."
            )
        return weather

    with contextlib.suppress(OSError, InputError):
        return read(path.read_bytes())
    try:
        content = _download(latitude, longitude).encode()
    except InputError as error:
        raise InputError(
            f"{key}.site: {error} Download a typical year by hand and name it in {key}.weather, or give "
            f"{key}.monthly_ghi."
        ) from None
    weather = read(content)
    with contextlib.suppress(InputError):  # a cache that cannot be written only costs another download
        write_files(folder, {path.name: content})
    return weather


def _download(latitude: float, longitude: float) -> str:
    from pvlib.iotools import read_pvgis_tmy

    url = os.environ.get("SIZING_PVGIS_URL", URL).rstrip("/") + "/"
    reply = _request(url, latitude, longitude)
    if not reply.ok:
        raise InputError(_refusal(reply, latitude, longitude))
    try:
        data, about = read_pvgis_tmy(io.BytesIO(reply.content), "json", map_variables=False)
        lag_hours = about["inputs"]["location"].get("irradiance_time_offset", 0)
        table: str = data[_COLUMNS].to_csv(
            index_label="time(UTC)", date_format="%Y%m%d:%H%M", lineterminator="\n"
        )
    except (ValueError, LookupError, TypeError, AttributeError):
        raise InputError(f"the reply from {url} is not a typical year. Try again later.") from None
    return f"Irradiance Time Offset (h): {lag_hours}\n{table}"


def _request(url: str, latitude: float, longitude: float) -> "Response":
    """Not pvlib's request, which cannot retry and drops the status of a refusal that comes as JSON."""
    import requests

    query = {"lat": str(latitude), "lon": str(longitude), "outputformat": "json"}
    try:
        for pause_s in _PAUSES_S:
            time.sleep(pause_s)
            reply = requests.get(f"{url}tmy", params=query, timeout=TIMEOUT_S)
            if reply.status_code not in _BUSY:
                break
        return reply
    except requests.Timeout:
        fault = f"PVGIS did not answer within {TIMEOUT_S:g} s. Try again later."
    except requests.ConnectionError:
        fault = f"PVGIS cannot be reached at {url}. Are you offline?"
    except requests.RequestException as error:
        fault = f"the request to {url} failed ({type(error).__name__}). Try again later."
    raise InputError(fault)


def _refusal(reply: "Response", latitude: float, longitude: float) -> str:
    status = reply.status_code
    if status in _BUSY or status >= 500:
        tries = f", {len(_PAUSES_S)} tries" * (status in _BUSY)
        return (
            f"PVGIS is {_BUSY.get(status, 'down')} (HTTP {status}{tries}). That is no fault of the "
            "scenario. Try again later."
        )
    try:
        reason = str(reply.json()["message"])[:200]
    except (ValueError, LookupError, TypeError):
        reason = reply.reason
    if status != 400:
        return f"{reply.url} refused the request (HTTP {status}, {reason}). Check any proxy, or try later."
    return (
        f"PVGIS refused {latitude:g}, {longitude:g} ({reason}). Check that the place is on land and that "
        "latitude and longitude are not swapped."
    )
