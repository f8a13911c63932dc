"""A simulated walk with a limp."""

from ensemble import Recording
from ensemble.activities.walk.gait import Gait
from ensemble.activities.walk.simulator import walker

WALK, STRIKES = walker(20, limp=0.1)


def walked(recording, **options):
    gait = Gait(**options)
    gait.feed(recording)
    return gait


def softened(share):
    """The walk with its acceleration scaled about the mean, and no gyroscope."""
    mean = WALK.acc.mean(axis=0)
    return Recording(WALK.t, mean + share * (WALK.acc - mean))
