"""Pace in a room."""

import numpy as np
import pytest

from ensemble import Recording
from ensemble.activities.pace.coach import Coach, Memory
from ensemble.activities.pace.live import Pacing
from ensemble.activities.pace.plan import Profile
from ensemble.links.wire import Heart
from ensemble.motion.recording import G
from ensemble.sound import commands
from ensemble.sound.commands import PULSE
from tests.activities.pace.simulated import HARD, SONGS, ecg
from tests.support.virtual import VirtualRoom, Watch


def test_a_live_workout_takes_raw_ecg_and_plays_songs_or_its_own_music():
    for songs in ([], SONGS):
        room, (t, values) = VirtualRoom(), ecg(20, 80)
        bounce = np.outer(G + 3 * np.sin(2 * np.pi * 100 / 60 * t), [0, 1, 0])
        strap = room.stream(Watch("strap"), Recording(t, bounce))
        for n in range(0, len(t), 65):
            room.at(
                room.now + t[n] + 0.5,
                lambda n=n, r=room, s=strap, t=t, v=values: r.say(
                    s, Heart(t[n], hz=130, ecg=v[n : n + 65].tolist())
                ),
            )
        pacing = Pacing(
            room.run(0.1).room, Coach(HARD, Profile(), songs, Memory()), "strap", "strap"
        )
        room.room.add("pace", pacing)
        shown = pacing.view(room.run(19).now)
        assert (shown["bpm"], shown["cadence"], shown["steps"]) == pytest.approx(
            (80, 100, 31), abs=2
        )
        assert shown["tempo"] > 100
        files = {c.path for c in room.sounds if isinstance(c, commands.Song)}
        assert (
            (files != {None})
            == bool(songs)
            != any(s.sound == "kick" for s in room.strikes(PULSE)[-5:])
        )
        assert "lost" in pacing.view(room.run(8).now)["warning"]
