"""A simulated walk with a limp."""

from ensemble.activities.walk.gait import Gait
from ensemble.activities.walk.simulator import walker

WALK, STRIKES = walker(20, limp=0.1)


def walked(recording, **options):
    gait = Gait(**options)
    gait.feed(recording)
    return gait
