"""The thresholds for each sensor. Sizes are in degrees, speeds in °/s, and shares of the usual."""

from dataclasses import dataclass

from ensemble.gestures.strokes.speed import Smoothing


@dataclass(frozen=True)
class Tuning:
    """What a movement must do to be a stroke."""

    smoothing: Smoothing
    least_speed: float
    speed_share: float
    """A stroke must be this fast, and this share of the player's usual top speed."""
    least_size: float
    size_share: float
    """It must have gone this far, and this share of their usual size."""
    size_per_leak_s: float
    """It must also have gone further than tremor goes in this time."""
    unsure_size: float
    """The least size until two strokes have shown the player's own."""
    first_size: float
    """How far a movement must go when there has been no stroke for a while."""
    new_way_size: float
    new_way_share: float
    """How far it must go in a direction that the last stroke did not have."""
    early_share: float
    early_size_share: float
    """A stroke that comes within this share of the usual period must go this much further."""
    calm_share: float
    """Below this share of the speed that a stroke needs, the arm is calm."""
    pause_s: float
    """A calm of this length is a pause."""
    outgrown: float
    """A way back that is this many times the way out was the real stroke."""
    line_s: float
    line_memory_s: float
    """The line of the swings is that of their last `line_s`, averaged over this time."""


GYROSCOPE = Tuning(
    Smoothing(
        quick_hz=4.7, slow_hz=2.4, quick_leak=0.37, slow_leak=0.09, shake_s=0.35, half_at=0.5
    ),
    least_speed=5.0,
    speed_share=0.27,
    least_size=1.8,
    size_share=0.016,
    size_per_leak_s=0.13,
    unsure_size=4.0,
    first_size=6.5,
    new_way_size=4.0,
    new_way_share=0.34,
    early_share=0.62,
    early_size_share=0.29,
    calm_share=0.5,
    pause_s=0.2,
    outgrown=3.0,
    line_s=0.5,
    line_memory_s=8.0,
)
ACCELEROMETER = Tuning(
    Smoothing(
        quick_hz=1.1, slow_hz=1.6, quick_leak=0.07, slow_leak=0.017, shake_s=0.25, half_at=0.65
    ),
    least_speed=4.0,
    speed_share=0.11,
    least_size=5.0,
    size_share=0.22,
    size_per_leak_s=0.65,
    unsure_size=6.5,
    first_size=8.0,
    new_way_size=16.0,
    new_way_share=0.6,
    early_share=0.85,
    early_size_share=0.8,
    calm_share=0.4,
    pause_s=0.6,
    outgrown=6.0,
    line_s=1.0,
    line_memory_s=5.0,
)
