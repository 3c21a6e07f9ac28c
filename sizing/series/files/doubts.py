"""Signs that a file which reads cleanly still holds faulty readings."""

import numpy as np

from sizing.series.calendar import DAY_S, duration, stamp
from sizing.series.files.gaps import runs_of
from sizing.series.files.request import Request
from sizing.series.track import Track

_SPIKE = 50  # times the level that one step in a hundred reaches
_SILENT_DAYS = 4
_MOST_EXPORTING = 0.6
DEAREST_KWH, KNOWN_CURRENCIES = 3.0, ("EUR", "GBP", "USD")


def warn_of_doubts(track: Track, currency: str | None, request: Request) -> None:
    """Warn, and change nothing: each of these can be real."""
    if request.kind == "price":
        if track.values.mean() > DEAREST_KWH and currency in (None, *KNOWN_CURRENCIES):
            request.warn(
                f"the mean price is {track.values.mean():.4g} for each kWh. If it is in cents or for each "
                f"MWh, set {request.key}.unit."
            )
    elif track.dating != "months" and (track.values > 0).any():
        _warn_of_spike(track, request)
        _warn_of_silence(track, request)
    if request.is_net and track.dating != "months" and track.step_s < DAY_S:
        _warn_of_direction(track, request)


def _warn_of_direction(track: Track, request: Request) -> None:
    exporting = (track.values < 0).mean()
    if not exporting:
        request.warn(
            "load.metered is net, but the site never exports. If the file has exports, set "
            "load.export_column; if it holds all that the site uses, set load.metered: gross."
        )
    elif exporting > _MOST_EXPORTING:
        request.warn(
            f"the site exports in {100 * exporting:.0f} % of the steps, which is more than the sun shines. "
            "Check that import is positive and export negative, or that load.export_column is the export."
        )


def _warn_of_spike(track: Track, request: Request) -> None:
    high, step = np.quantile(track.values[track.values > 0], 0.99, method="lower"), track.values.argmax()
    if track.values[step] > _SPIKE * high:
        request.warn(
            f"it peaks at {track.values[step]:,.5g} kW {_at(track, int(step))}, though 99 % of steps are "
            f"within {high:,.3g}. If that reading is faulty, empty its cell."
        )


def _warn_of_silence(track: Track, request: Request) -> None:
    starts, lengths = runs_of(track.values == 0)
    if lengths.max(initial=0) * track.step_s >= _SILENT_DAYS * DAY_S:
        request.warn(
            f"it is exactly 0 for {duration(lengths.max() * track.step_s)}, starting "
            f"{_at(track, starts[lengths.argmax()])}. "
            f"If the meter was not recording, empty those cells and set {request.key}.max_gap_hours."
        )


def _at(track: Track, step: int) -> str:
    if track.dating == "none":
        return f"at value {step + 1}"
    return f"at {stamp(track.clock.wall_s(track.starts_s)[step])}"
