"""What a walker hears."""

import numpy as np
from scipy.spatial.transform import Rotation

from ensemble import Recording
from ensemble.activities.walk.feedback import WalkSettings, walk_timeline
from ensemble.activities.walk.gait import Gait
from ensemble.sound.commands import BACKING, PREVIEW, Strike, Wind
from tests.activities.walk.simulated import WALK, walked


def heard(recording, baseline=None, **chosen):
    return [
        command for _, command in walk_timeline(recording, Gait(baseline), WalkSettings(**chosen))
    ]


def test_the_three_conditions_the_bell_and_the_lost_side():
    baseline = walked(WALK).own_baseline()
    lean = Rotation.from_euler("z", np.clip(WALK.t - 8, 0, 1)[:, None] * -9, degrees=True)
    leaning = Recording(WALK.t, lean.apply(WALK.acc), lean.apply(WALK.gyro))

    def feet(commands):
        tones = [c.channel for c in commands if isinstance(c, Strike) and c.sound == "fm_bass"]
        return sorted([tones.count(BACKING), tones.count(PREVIEW)])

    assert not [c for c in heard(WALK, condition="silence") if isinstance(c, Strike | Wind)]
    assert feet(heard(WALK, baseline, lean=True)) == feet(heard(leaning, baseline)) == [15, 16]
    assert feet(heard(leaning, baseline, lean=True))[0] < 9
    assert feet(heard(leaning[1200:], walked(leaning[1200:]).own_baseline(), lean=True))[0] >= 6
    assert [
        sum(getattr(c, "sound", "") == "synthetic_bells" for c in heard(w, baseline, bell=True))
        for w in (WALK, leaning)
    ] == [0, 1]
    wind = np.array(
        [
            (c.hz, c.level, c.resonance)
            for c in heard(WALK, baseline, condition="wind")
            if isinstance(c, Wind)
        ]
    )[300:]
    assert np.corrcoef(wind.T).min() > 0.95
    assert wind[:, 0].max() > 2 * wind[:, 0].min()
