"""Where the sun is at each step, and the three components of its light."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
import pvlib

from sizing.scenario.arrays import Floats
from sizing.scenario.sources import Site
from sizing.series.calendar import DAY_S, HOUR_S, Ints, dates_of, midnight_s
from sizing.series.notes import Notes
from sizing.series.solar.weather import Weather

_LAGS_S = np.arange(-90, 91, 5) * 60


@dataclass(frozen=True)
class Sky:
    """Degrees and W/m2."""

    zenith: Floats
    azimuth: Floats
    above_atmosphere: Floats
    ghi: Floats
    dni: Floats
    dhi: Floats


def sun_position(utc_s: Ints, site: Site) -> tuple[Floats, Floats, Floats]:
    """Apparent zenith, azimuth, and irradiance above the atmosphere."""
    times = pd.DatetimeIndex(utc_s.astype("datetime64[s]").astype("datetime64[ns]"), tz="UTC")
    # pvlib's quicker `ephemeris`, like any day of the year that it works out itself, warns under pandas 3.1.
    position = pvlib.solarposition.spa_python(times, site.latitude, site.longitude)
    above = pvlib.irradiance.get_extra_radiation(_day_of_year(utc_s))
    return position["apparent_zenith"].to_numpy(), position["azimuth"].to_numpy(), np.asarray(above)


def _day_of_year(utc_s: Ints) -> Ints:
    return (utc_s - midnight_s(dates_of(utc_s)[0])) // DAY_S + 1


def sky_of(weather: Weather, site: Site, notes: Notes) -> Sky:
    """Complete whichever components the source lacks."""
    series = weather.series
    utc_s = series.starts_s - (series.clock.offset_s or 0) + weather.sample_s
    ghi, dni, dhi = (weather.get(name) for name in ("ghi", "dni", "dhi"))
    lag_s = 0 if ghi is None or dni is None or dhi is None else _lag_s(utc_s, ghi - dhi, dni, site)
    if lag_s:
        # Half a step is a matter of convention; more suggests the wrong zone.
        (notes.assume if abs(lag_s) < 0.75 * HOUR_S else notes.warn)(
            f"{series.name}: its three irradiances agree with a sun {abs(lag_s) // 60} minutes "
            f"{'later' if lag_s > 0 else 'earlier'} than its stamps say, so the sun was placed there. "
            f"The stamps were kept; {series.key}.timezone and {series.key}.stamps move them."
        )
        utc_s = utc_s + lag_s
    zenith, azimuth, above = sun_position(utc_s, site)
    height = np.cos(np.radians(zenith)).clip(0)
    if dni is not None and dhi is not None:
        return Sky(zenith, azimuth, above, dhi + dni * height if ghi is None else ghi, dni, dhi)
    ghi = np.zeros_like(zenith) if ghi is None else ghi
    split = pvlib.irradiance.erbs(ghi, zenith, _day_of_year(utc_s))
    notes.assume(f"{series.name}: direct and diffuse light were estimated from GHI, by the Erbs model.")
    return Sky(zenith, azimuth, above, ghi, np.asarray(split["dni"]), np.asarray(split["dhi"]))


def _lag_s(utc_s: Ints, beam_on_ground: Floats, dni: Floats, site: Site) -> int:
    """The shift at which beam on the ground equals DNI x cos(zenith), where that is clearly not 0."""
    bright = np.flatnonzero(dni > 200)
    bright = bright[:: max(len(bright) // 100, 1)]
    if len(bright) < 50:
        return 0
    zenith = sun_position((utc_s[bright] + _LAGS_S[:, None]).ravel(), site)[0].reshape(len(_LAGS_S), -1)
    errors = np.abs(dni[bright] * np.cos(np.radians(zenith)).clip(0) - beam_on_ground[bright]).mean(axis=1)
    best_s = int(_LAGS_S[errors.argmin()])
    return best_s if abs(best_s) >= 600 and errors.min() < errors[_LAGS_S == 0][0] / 2 else 0
