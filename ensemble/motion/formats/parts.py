"""Chooses the acceleration among the parts of an export that has one for each sensor."""

from collections.abc import Callable
from dataclasses import replace

from ensemble.errors import Code, EnsembleError
from ensemble.motion.columns import plain
from ensemble.motion.source import Source

Parts = dict[str, Callable[[], Source]]
"""What opens each part, by its plain name."""

BEST_FIRST = (
    "wristmotion",
    "watchaccelerometeruncalibrated",
    "totalacceleration",
    "accelerometer",
    "acc",
    "rawdata",
    "accelerometeruncalibrated",
    "linearacceleration",
    "linearaccelerometer",
)
"""The names that Sensor Logger, phyphox and Empatica use."""


def choose_part(parts: Parts, name: str, asked: str | None) -> Source:
    """The part that was asked for, else the best or the only one, with its gravity and rotation."""
    wanted = [plain(asked.removesuffix(".csv"))] if asked else BEST_FIRST
    only = next(iter(parts)) if len(parts) == 1 else None
    chosen = next((part for part in wanted if part in parts), only)
    if chosen is None:
        known = ", ".join(parts)[:200] or "no table"
        raise EnsembleError(
            f"{name}: it holds {known}.",
            cure="Save the acceleration as a file of its own.",
            terminal_cure="Name the acceleration with --part.",
            code=Code.UNCLEAR,
        )
    source = parts[chosen]()
    if "gravity" in parts and chosen.startswith(("accelerometer", "linear")):
        source = replace(source, gravity=parts["gravity"]())
    from_phone = not chosen.startswith(("wrist", "watch"))
    if "gyroscope" in parts and from_phone:
        source = replace(source, gyro=parts["gyroscope"]())
    return source
