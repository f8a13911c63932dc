"""Pace in a room."""

import asyncio
from datetime import UTC, datetime
from types import SimpleNamespace

import numpy as np
import pytest

from ensemble import Recording
from ensemble.activities.pace.coach import Coach, Memory
from ensemble.activities.pace.live import Pacing
from ensemble.activities.pace.memory import recall
from ensemble.activities.pace.plan import Profile
from ensemble.activities.pace.pulse import Pulse
from ensemble.activities.pace.report import _write
from ensemble.links.devices.strap import Strap
from ensemble.links.wire import Heart
from ensemble.motion.recording import G
from ensemble.room.piece import Piece
from ensemble.sound import commands
from ensemble.sound.commands import PULSE
from ensemble.store.events import PaceEvent
from ensemble.store.visits import Result
from tests.activities.pace.simulated import HARD, SONGS, ecg
from tests.support.clinic import person
from tests.support.live import until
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
        room.start(pacing)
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


def begin(room, memory=None):
    pacing = Pacing(room.room, Coach(HARD, Profile(), [], memory or Memory()), "strap", "strap")
    room.start(pacing)
    return pacing


@pytest.mark.parametrize("paper", [False, True])
def test_noise_gives_no_rate_whatever_the_strap_reports_and_no_old_rate_comes_back(paper):
    t, pulse, rates = np.arange(40 * 130) / 130, Pulse(paper=paper), []
    noise = np.random.default_rng(0).normal(0, 0.2, len(t))
    values = np.select([t < 12, t < 26], [ecg(40, 120)[1], noise], ecg(40, 70)[1])
    for second, batch in enumerate(values.reshape(40, 130)):
        pulse.hear(Heart(second, bpm=120, hz=130, ecg=batch.tolist()), second + 1)
        rates.append(pulse.bpm(second + 1))
    assert rates[6:12] == pytest.approx([120] * 6, abs=2)
    assert rates[15:26] == [None] * 11
    assert rates[32:] == pytest.approx([70] * 8, abs=2)
    assert paper or all(rate is None or rate < 73 for rate in rates[26:])


def test_a_strap_that_loses_the_skin_holds_the_tempo_at_once_until_it_is_back():
    room, sent = VirtualRoom(), []
    strap = Strap(None, SimpleNamespace(send=sent.append), lambda: room.now)
    pacing, shown = begin(room), []
    for data in [b"\x06\x50"] * 12 + [b"\x04\x50"] * 5 + [b"\x00\x00"] * 5 + [b"\x06\x5a"] * 3:
        strap._measured(None, data)
        while sent:
            pacing.on_heart("strap", sent.pop(), room.now)
        shown.append(pacing.view(room.run(1.1).now))
    assert [view["bpm"] for view in shown] == [80] * 12 + [None] * 10 + [90] * 3
    assert all(view["no_signal"] == ("No signal" in view["warning"]) for view in shown)
    assert len({view["tempo"] for view in shown[12:22]}) == 1
    assert shown[-1]["no_signal_s"] == pytest.approx(11, abs=1.5)


def test_the_report_gives_the_time_without_a_signal_where_it_was_kept():
    fields = Coach(HARD, Profile(), [], Memory()).results() | {"steps": 0, "response": 1}
    older = {name: value for name, value in fields.items() if name != "no_signal_s"}
    results = [
        Result("Ann", datetime.now(UTC), PaceEvent(**f))
        for f in (fields | {"no_signal_s": 42}, older)
    ]
    page = _write(results, None)
    assert "<td>42 seconds</td>" in page
    assert page.count(" seconds</td>") == 1


@pytest.mark.parametrize("ending", ["replaced", "closed", "handed over", "guest"])
def test_what_was_learnt_is_kept_however_the_workout_ends(clinic, ending):
    room = clinic().join("strap")
    if ending != "guest":
        room.do("confirm", "strap", "Ann")
    room.do("settle")
    coach = begin(room, asyncio.run(recall(room.roster, "strap"))).coach
    coach.log = [(t, 80 + t / 10, 90 + t / 20, 100) for t in range(400)]
    if ending == "closed":
        room.room.close()
    elif ending == "handed over":
        room.do("confirm", "strap", "Bob")
    else:
        room.start(Piece())

    def kept():
        profile = room.do("profile", "strap") if ending == "guest" else person("Ann").profile
        return profile.get("pace_memory", {}).get("response")

    assert coach.memory.response > 1.2
    until(lambda: kept() == coach.memory.response, 5)
