"""A synthetic hourly year from twelve monthly means.

Days follow Graham, Hollands and Unny (Solar Energy, 1988): an autoregressive Gaussian series, mapped onto
the distribution of daily clearness. Hours follow Graham and Hollands (Solar Energy 44, 1990): a trend with
air mass plus autoregressive noise. Each month is then scaled to its given mean.
"""

import numpy as np

from sizing.errors import InputError
from sizing.scenario.arrays import Floats
from sizing.scenario.sources import Site
from sizing.series.calendar import DAY_S, HOUR_S, NOMINAL_YEAR, YEAR_S, dates_of, midnight_s
from sizing.series.clock import Clock, standard_clock
from sizing.series.solar.sky import sun_position
from sizing.series.solar.weather import Weather
from sizing.series.time_series import TimeSeries

# Lag-one correlations. Holding each month to its mean weakens the daily one, to the 0.3 of real typical
# years.
_DAY_TO_DAY, _HOUR_TO_HOUR = 0.48, 0.54
_CLEAREST_DAY, _CLEAREST_HOUR = 0.864, 0.9
_CLEAREST_MONTH = 0.82


def synthetic_weather(
    name: str,
    site: Site,
    monthly_ghi: tuple[float, ...],
    monthly_temperature_c: tuple[float, ...] | None,
    seed: int,
    key: str,
) -> Weather:
    """`monthly_ghi` is in kWh/m2 a day. The same seed gives the same year."""
    start_s = int(midnight_s(NOMINAL_YEAR))
    offset_s = standard_clock(site.latitude, site.longitude).offset_s or 0
    starts_s = start_s + np.arange(0, YEAR_S, HOUR_S)
    zenith, _, above = sun_position(starts_s + HOUR_S // 2 - offset_s, site)
    height = np.cos(np.radians(zenith)).clip(0).reshape(365, 24)
    ceiling = above.reshape(365, 24) * height
    month = dates_of(starts_s[:: DAY_S // HOUR_S])[1] - 1
    # The legacy generator's stream is frozen, so a seed gives the same year in every NumPy.
    random = np.random.RandomState(seed % 2**32)
    day_noise, hour_noise = (
        _autoregressive(random, 365, _DAY_TO_DAY),
        _autoregressive(random, 8760, _HOUR_TO_HOUR),
    )
    ghi = np.zeros((365, 24))
    for index, mean_kwh in enumerate(monthly_ghi):
        days = month == index
        possible_kwh = ceiling[days].sum() / days.sum() / 1000
        if mean_kwh > _CLEAREST_MONTH * possible_kwh + 0.05:
            raise InputError(
                f"{key}.monthly_ghi: {mean_kwh:g} kWh/m2 a day in month {index + 1} is more than clear skies "
                "give at "
                f"latitude {site.latitude:g}. Check the latitude's sign, the unit, and that January is first."
            )
        if mean_kwh and possible_kwh:
            daily = _daily_clearness(min(mean_kwh / possible_kwh, _CLEAREST_MONTH), day_noise[days])
            hours = ceiling[days] * _hourly_clearness(
                daily[:, None], height[days], hour_noise.reshape(365, 24)[days]
            )
            hours *= (daily * ceiling[days].sum(axis=1) / np.maximum(hours.sum(axis=1), 1e-9))[:, None]
            ghi[days] = hours * mean_kwh * 1000 * days.sum() / hours.sum()
    columns = [
        ghi.ravel(),
        *([np.repeat(np.array(monthly_temperature_c)[month], 24)] if monthly_temperature_c else []),
    ]
    series = TimeSeries(
        np.column_stack(columns), start_s, HOUR_S, Clock(offset_s), "typical", name, key, site
    )
    return Weather(series, ("ghi", "temp_air")[: len(columns)], HOUR_S // 2, "synthetic")


def _autoregressive(random: np.random.RandomState, count: int, correlation: float) -> Floats:
    series = random.standard_normal(count)
    for index in range(1, count):
        series[index] = correlation * series[index - 1] + (1 - correlation**2) ** 0.5 * series[index]
    return series


def _daily_clearness(mean: float, noise: Floats) -> Floats:
    """Evenly spaced quantiles, in the order of the noise, so that every month has its share of dull days."""
    clearness = np.linspace(0.01, _CLEAREST_DAY, 500)[:-1]
    # Hollands and Huget's density, (1 - K / K_max) exp(rate K), with the rate that gives this mean.
    rates = np.linspace(-60, 60, 481)[:, None]
    densities = (1 - clearness / _CLEAREST_DAY) * np.exp(rates * clearness)
    density = densities[np.abs(densities @ clearness / densities.sum(axis=1) - mean).argmin()]
    quantiles = (noise.argsort().argsort() + 0.5) / len(noise)
    return np.asarray(np.interp(quantiles, density.cumsum() / density.sum(), clearness))


def _hourly_clearness(daily: Floats, height: Floats, noise: Floats) -> Floats:
    air_mass = 1 / height.clip(0.02)
    trend = (
        daily
        - 1.167 * daily**3 * (1 - daily)
        + 0.979 * (1 - daily) * np.exp(-1.141 * (1 - daily) / daily * air_mass)
    )
    return np.asarray(
        (trend + 0.16 * np.sin(np.pi * daily / _CLEAREST_HOUR) * noise).clip(0.01, _CLEAREST_HOUR)
    )
