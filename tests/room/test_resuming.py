"""A session goes on after a restart."""

import asyncio
import contextlib
import json

import pytest

from ensemble.activities.progress.goals import Achieved
from ensemble.room import resuming
from ensemble.room.resuming import WITHIN_S, Resumption
from ensemble.room.setup import Setup
from ensemble.store.database import opened
from ensemble.store.recordings import recordings
from tests.activities.progress.test_goals import give_goal, with_goals
from tests.activities.song.arms import lifts
from tests.support.clinic import last_visits
from tests.support.live import LiveRoom, result, until
from tests.support.virtual import Watch

USUAL = Setup.checked({}, "")


def play(room, starts):
    room.stream(Watch("a"), lifts(starts))
    room.run(0.5).do("confirm", "a", "Ann")
    room.do("change_seat", 0, {"plays": "strokes"})
    return room.run(starts[-1] + 3)


def stop(room):
    asyncio.run(Resumption("main", room.now).keep(room.room))
    room.room.close()


def restart(clinic, before, after_s, name="main"):
    room = clinic(mode="free")
    room.now, room.room.now = (before.now + after_s,) * 2
    resumption = Resumption(name, room.now)
    resumption.resume(room.room)
    return room, resumption.setup(USUAL, named={"mode"})


@pytest.fixture
def first(clinic, home):
    give_goal("Ann", "repetitions", 5)
    room = clinic(mode="free")
    room.recording = home / "recordings" / "first.wav"
    room.recording.parent.mkdir()
    room.recording.touch()
    room.change(tempo=72, key="D", ceiling=0.5)
    _, meters = with_goals(room)
    play(room, [2, 4, 6])
    assert meters()["a"]["done"] == 3
    return room


def test_the_session_its_goal_and_its_music_go_on(clinic, first):
    session = first.keeper.session
    stop(first)
    give_goal("Ann", "repetitions", 9)
    room, setup = restart(clinic, first, 30)
    assert (setup.tempo, setup.key, setup.ceiling, setup.mode) == (72, "D", 0.5, "sync")
    live, meters = with_goals(room)
    play(room, [2, 4])
    assert meters()["a"]["text"] == "5 of 5 repetitions"
    (visit,) = last_visits()
    assert visit.session == session
    assert live.achieved(visit.wearers) == Achieved.of(visit.measures)
    with opened() as db:
        assert recordings(db) == {first.recording: [session]}


@pytest.mark.parametrize("why", ["much later", "new session", "other room", "damaged", "newer"])
def test_otherwise_a_start_is_a_new_session(clinic, first, home, why):
    asyncio.run(Resumption("main", first.now).keep(first.room))
    if why == "new session":
        first.do("new_session")
    stop(first)
    file = home / resuming.FOLDER / "session.json"
    if why == "damaged":
        file.write_bytes(b'{"version": 1, "ro\xff')
    elif why == "newer":
        file.write_text(json.dumps(json.loads(file.read_text()) | {"version": 2}))
    after_s = WITHIN_S + 1 if why == "much later" else 30
    room, setup = restart(clinic, first, after_s, "other" if why == "other room" else "main")
    assert (room.keeper.session, setup) == (None, USUAL)


def test_a_second_room_beside_the_first_takes_nothing_up():
    async def both():
        async with contextlib.AsyncExitStack() as stack:
            return resuming.claim(stack, "main"), resuming.claim(stack, "main")

    one, other = asyncio.run(both())
    assert (bool(one), other) == (True, None)


@pytest.mark.slow
def test_a_real_room_goes_on_after_it_is_killed_unless_told_otherwise(home, tmp_path):
    def goal():
        return room.http.get("/api/state").json()["views"]["goals"].get("a", {}).get("done")

    def music():
        setup = room.http.get("/api/setup").json()["setup"]
        return setup["tempo"], setup["key"], setup["scale"]

    give_goal("Ann", "repetitions", 5)
    file = home / resuming.FOLDER / "session.json"
    with LiveRoom("--mode", "free") as room:
        room.play("a", "forward", "flick_up")
        room.post("/api/people/confirm", device="a", name="Ann")
        room.http.patch("/api/setup", json={"tempo": 72, "key": "D", "scale": "minor"})
        until(lambda: goal() == 2 and file.exists() and "minor" in file.read_text())
        room.process.kill()
    with LiveRoom() as room:
        assert music() == (72, "D", "minor")
        room.play("a", "forward")
        room.post("/api/people/confirm", device="a", name="Ann")
        until(lambda: goal() == 3)
    (tmp_path / "setup.toml").write_text('Key = "G"')
    with LiveRoom(tmp_path / "setup.toml", "--tempo", "100") as room:
        assert music() == (100, "G", "minor")
    assert len(result("sessions")["sessions"]) == 1
