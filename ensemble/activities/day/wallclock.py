"""Brings a file's times to the wall clock of the person who wore the sensor."""

from datetime import UTC, datetime, tzinfo
from zoneinfo import ZoneInfo

import numpy as np

from ensemble.errors import Code, EnsembleError, UsageError
from ensemble.motion.recording import Floats
from ensemble.motion.times import Times

_STEP_S = 900


def find_zone(name: str | None) -> tzinfo | None:
    """The zone of this name. With none, a file's own offsets or this machine's zone are used."""
    try:
        return ZoneInfo(name) if name else None
    except (KeyError, ValueError, OSError):
        raise UsageError(f"--zone {name} is unknown. Name one such as Europe/Paris.") from None


def on_the_wall(times: Times, zone: tzinfo | None, name: str) -> Floats:
    """Seconds on the wall clock, counted as Unix time is. Times with no date stay as they are."""
    seconds = times.seconds
    if times.date_doubtful:
        raise EnsembleError(
            f"{name}: its dates could be day first or month first.",
            cure="Choose Day first or Month first under Dates.",
            terminal_cure="Give --date-order dmy or mdy.",
            code=Code.DATE_ORDER,
        )
    if not (np.abs(seconds[np.isfinite(seconds)]) < 1e10).all():
        raise EnsembleError(
            f"{name}: some of its times are centuries away.",
            cure="Check its time column.",
            terminal_cure="Check --time-unit.",
            code=Code.INVALID,
        )
    if times.calendar != "utc":
        return seconds
    if times.offsets is not None and not zone and times.offsets.any():
        return np.asarray(seconds + times.offsets)
    steps, where = np.unique(np.nan_to_num(seconds) // _STEP_S, return_inverse=True)
    moments = (
        datetime.fromtimestamp(max(step * _STEP_S, 1e6), UTC).astimezone(zone) for step in steps
    )
    offsets = [(moment.replace(tzinfo=UTC) - moment).total_seconds() for moment in moments]
    return np.asarray(seconds + np.array(offsets)[where])
