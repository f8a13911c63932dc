"""The room's logic, on virtual time."""

import json

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from ensemble import Recording, load_model, recognize
from ensemble.errors import EnsembleError
from ensemble.links import wire
from ensemble.motion.simulated.wrist import GESTURES, Wrist
from ensemble.music.grid import Grid
from ensemble.music.scales import KEYS, SCALES, Scale
from ensemble.music.sounds import PITCHED
from ensemble.room.listener import Listener
from ensemble.room.piece import Piece
from ensemble.room.state import describe
from ensemble.room.transport import Loan
from ensemble.sound.commands import LEAD_S, PULSE, Level, Silence
from tests.support.live import flicks
from tests.support.virtual import START, VirtualRoom, Watch

MOTION = "ensemble/main/devices/bad/motion"


def rest(seconds, hz=50):
    return Recording.at_rate(np.tile([0, 0, 9.8], (round(seconds * hz), 1)), hz)


@pytest.mark.parametrize(
    ("hz", "batch_s"), [(10, 0.01), (33, 0.5), (100, 0.001), (100, 10), (500, 0.02), (500, 10)]
)
def test_any_rate_and_batch_gives_the_gestures_of_recognize(hz, batch_s):
    score = [(1 + 2.5 * n, gesture, 1) for n, gesture in enumerate(GESTURES)]
    recording = Wrist(1.0, 0.8).perform(score, 24, np.random.default_rng(1), hz)
    expected = recognize(recording, load_model())
    room = VirtualRoom(mode="free")
    room.stream(Watch("a"), recording, batch_s)
    room.run(26)
    assert room.gestures() == [g.label for g in expected] == list(GESTURES)
    assert [n["confidence"] for n in room.notes] == pytest.approx(
        [g.confidence for g in expected], abs=0.002
    )
    assert [n["moved_at"] - START for n in room.notes] == pytest.approx(
        [g.accent for g in expected], abs=0.001
    )


def test_repeats_and_gaps_change_nothing():
    recording = flicks("flick_up", "flick_left", "forward", gap=3)
    room = VirtualRoom()
    watch = room.stream(Watch("a"), recording[(recording.t < 2) | (recording.t > 3)])
    room.stream(watch, recording[recording.t < 1.9], batch_s=0.3)
    assert room.run(11).gestures() == ["flick_up", "flick_left", "forward"]
    assert "jumped" not in room.news()


def test_free_mode_sounds_at_the_decision():
    recording = flicks("flick_down")
    room = VirtualRoom(mode="free")
    room.stream(Watch("a"), recording, batch_s=0.001)
    (note,) = room.run(3).notes
    assert note["sounds_at"] - START == pytest.approx(
        recognize(recording, load_model())[0].decided, abs=1e-5
    )
    assert "beat" not in note
    assert not room.strikes(PULSE)


def test_sync_mode_takes_the_nearest_step_plus_the_lag():
    room = VirtualRoom(tempo=120, lag=2)
    room.stream(Watch("a"), flicks("flick_down", "flick_up", "forward", gap=1.16))
    assert [note["beat"] for note in room.run(6).notes] == [3.0, 5.5, 7.5]
    assert [strike.at - START for strike in room.strikes(0)] == pytest.approx(
        [1.5, 2.75, 3.75], abs=1e-6
    )


def test_a_late_note_takes_the_next_step_and_is_counted():
    room = VirtualRoom(tempo=120, lag=0)
    room.stream(Watch("a"), recording := flicks("flick_down"), batch_s=0.001)
    (note,) = room.run(3).notes
    (gesture,) = recognize(recording, load_model())
    assert note["late"]
    assert note["beat"] == np.ceil((gesture.decided + LEAD_S) / 0.25) / 2
    assert describe(room.room, room.now)["players"][0]["late"] == 1


@given(st.floats(30, 240), st.integers(1, 4), st.floats(0, 1e4), st.integers(0, 4), st.floats(0, 3))
def test_a_slot_is_on_the_grid_and_never_in_the_past(tempo, steps, accent, lag, delay):
    grid = Grid(tempo, steps, 0.0)
    beat, late = grid.place(accent, lag, accent + delay)
    assert beat * steps == pytest.approx(round(beat * steps))
    assert grid.time_of(beat) >= accent + delay - 1e-6
    assert late or abs(grid.time_of(beat) - lag * grid.step_s - accent) <= grid.step_s / 2 + 1e-6


@given(
    st.sampled_from(KEYS),
    st.sampled_from([*SCALES]),
    st.sampled_from([*PITCHED]),
    st.integers(1, 15),
)
def test_every_pitch_is_in_the_scale(key, name, instrument, degree):
    pitch = Scale.named(key, name).pitch(degree, PITCHED[instrument])
    assert (pitch - KEYS.index(key)) % 12 in SCALES[name]
    assert 24 < pitch < 115


def test_one_device_is_buzzed_unless_it_is_absent_or_the_room_is_silenced():
    room = VirtualRoom()
    chosen, other = (room.stream(Watch(name), rest(5)) for name in ("chosen", "other"))
    room.run(1).room.buzz("chosen")
    with pytest.raises(EnsembleError, match="absent is not in the room"):
        room.room.buzz("absent")
    room.room.silence(True)
    with pytest.raises(EnsembleError, match="silenced"):
        room.room.buzz("chosen")
    room.run(1)
    assert (chosen.on("buzz"), other.on("buzz")) == ([{}], [])


def test_a_sixth_is_told_why_and_plays_when_a_seat_is_free():
    room = VirtualRoom()
    for n in range(5):
        room.stream(Watch(f"w{n}"), rest(30 if n else 2))
    sixth = room.stream(Watch("sixth"), flicks("forward", "flick_up", gap=9), after=0.1)
    room.run(3)
    assert "full" in sixth.on("seat")[0]["reason"]
    assert describe(room.room, room.now)["waiting"][0]["device"] == "sixth"
    assert room.run(9).gestures() == ["flick_up"]
    assert sixth.on("seat")[-1] == {
        "playing": True,
        "name": "Player 1",
        "reason": "",
        "plays": "gestures",
        "role": "",
        "goal": None,
        "paused": False,
    }


def test_a_named_device_gets_its_own_seat_and_sounds():
    ann = {"device": "b", "instrument": "bells", "volume": 0.5, "pan": 1, "off": ["forward"]}
    room = VirtualRoom(key="D", players=[ann | {"sounds": {"flick_up": "snare", "flick_left": 3}}])
    room.stream(Watch("a"), rest(1))
    room.stream(Watch("b"), flicks("flick_up", "forward", "flick_left"), after=0.5)
    assert [(n["seat"], n["sound"], n["pitch"]) for n in room.run(6).notes] == [
        (0, "snare", None),
        (0, "bells", 78),
    ]
    assert Level(0, 0.5, 1) in room.sounds


def test_a_link_goes_stale_before_it_is_gone_and_a_will_ends_it_at_once():
    room = VirtualRoom()
    room.stream(Watch("a"), rest(1))
    leaver = room.stream(Watch("b"), rest(1))
    states = lambda: [p["link"]["state"] for p in describe(room.room, room.now)["players"]]  # noqa: E731
    assert room.run(1.5) and states() == ["live", "live"]
    room.say(leaver, wire.Status(online=False))
    assert room.run(1) and states() == ["stale"]
    assert room.run(4) and states() == []


def test_link_health_shows_rate_loss_and_a_slow_source():
    room, steady = VirtualRoom(), rest(8, 100)
    room.stream(Watch("lossy"), steady[steady.t % 1 < 0.795])
    room.stream(Watch("slow"), rest(8, 10))
    room.stream(Watch("late"), steady, batch_s=1)
    lossy, slow, late = (
        room.run(0 if n else 7.5).room.devices[d].link.health(room.now)
        for n, d in enumerate(("lossy", "slow", "late"))
    )
    assert (lossy["loss"], lossy["hz"]) == (pytest.approx(0.19, abs=0.02), pytest.approx(81, abs=2))
    assert "10 samples" in slow["warning"]
    assert "late" in late["warning"]


@pytest.mark.parametrize(
    "payload",
    [
        b"",
        b"\xff\xfe",
        b"[" * 100_000,
        b'{"t": 0, "hz": 100, "acc": [[1, 2, 3]], "x": ' + b"[" * 100_000,
        b" " * 2_000_000,
        b'{"t": NaN, "hz": 100, "acc": [[1, 2, 3]]}',
        b'{"t": 0, "hz": 100, "acc": [[1, 2, 1e999]]}',
        b'{"t": 0, "hz": 0, "acc": [[1, 2, 3]]}',
        b'{"t": "0", "hz": 100, "acc": [[1, 2, 3]]}',
        b'{"t": 0, "hz": 100, "acc": [[1, 2]]}',
        b'{"t": 0, "hz": 100, "acc": []}',
        b'{"t": 0, "hz": 100, "acc": [[1, 2, 3]], "gyro": [[1, 2, 3], [1, 2, 3]]}',
        json.dumps({"t": 0, "hz": 10, "acc": [[0, 0, 9]] * 200}).encode(),
    ],
    ids=lambda payload: str(payload[:50]),
)
def test_a_broken_message_is_dropped_and_counted(payload):
    room = VirtualRoom()
    room.stream(Watch("a"), flicks("flick_up"))
    room.at(START + 1, lambda: room.room.receive(MOTION, payload, room.now))
    assert room.run(3).gestures() == ["flick_up"]
    assert (room.room.reception.dropped, [*room.room.seats.players]) == (1, ["a"])


NUMBERS = st.one_of(st.floats(-1e12, 1e12), st.floats(-30, 30), st.integers(-5, 500))
MESSAGES = st.fixed_dictionaries(
    {
        "t": NUMBERS,
        "hz": NUMBERS,
        "acc": st.lists(st.lists(NUMBERS, min_size=3, max_size=3), max_size=4),
    },
    optional={
        "id": NUMBERS,
        "bpm": NUMBERS,
        "online": st.booleans(),
        "offsets": st.lists(NUMBERS, max_size=4),
    },
)


@given(
    st.lists(
        st.tuples(st.sampled_from([*wire.LEAVES, "motion"]), MESSAGES, st.floats(0, 1)), max_size=25
    )
)
def test_no_run_of_messages_upsets_the_room(messages):
    room = VirtualRoom()
    for leaf, message, pause in messages:
        room.run(pause).room.receive(
            f"ensemble/main/devices/x/{leaf}", json.dumps(message).encode(), room.now
        )
    assert json.loads(wire.encode(describe(room.run(0.1).room, room.now)))["dropped"] <= len(
        messages
    )


@pytest.mark.parametrize("answers", [True, False])
@pytest.mark.parametrize("jump_s", [-500, -3, 4, 86_400])
def test_a_watch_whose_clock_jumps_plays_on_within_three_seconds(jump_s, answers):
    room = VirtualRoom()
    room.stream(Watch("a", answers=answers), rest(6))
    room.run(6).stream(
        Watch("a", 500 + jump_s, answers=answers), flicks("forward", "flick_up", gap=1.5)
    )
    assert room.run(5).gestures()[-1] == "flick_up"
    assert room.notes[-1]["moved_at"] - START == pytest.approx(8.5, abs=0.04)
    assert "jumped" in room.news()


@pytest.mark.parametrize("other_offset", [40, 9000])
def test_of_two_devices_with_one_id_one_is_heard_and_the_therapist_is_told(other_offset):
    room = VirtualRoom()
    room.stream(
        Watch("a", other_offset, answers=False), flicks(*["forward"] * 8, seed=1), after=0.51
    )
    room.stream(Watch("a", answers=False), flicks(*["flick_up"] * 8))
    room.run(9)
    assert len(set(room.gestures())) == 1
    assert len(room.notes) >= 6
    assert "Two devices" in room.room.devices["a"].link.health(room.now)["warning"]


@pytest.mark.parametrize(("step_s", "samples"), [(0.4, 20), (0.2, 1), (12, 500)])
def test_a_flood_of_sound_messages_waits_its_turn_and_is_news_once(step_s, samples):
    room, heard = VirtualRoom().room, []
    ear = room.events.listen(Listener())
    ear.on_motion = lambda device, *_: heard.append(device)
    for n in range(500):
        flood = {"t": n * step_s, "hz": 50, "acc": [[0, 0, 9.8]] * samples}
        room.receive(MOTION, json.dumps(flood).encode(), START + n / 500)
        good = {"t": n / 500, "hz": 500, "acc": [[0, 0, 9.8]]}
        room.receive(MOTION.replace("bad", "good"), json.dumps(good).encode(), START + n / 500)
    assert heard.count("good") == 500
    assert heard.count("bad") < 10
    assert sum(said.code == "clock_jumped" for _, said in room.news.latest) <= 1


@pytest.mark.parametrize("samples", [2, 10, 50])
def test_a_turn_is_half_a_second_whatever_the_size_of_the_batches(samples):
    room, heard = VirtualRoom().room, []
    for start in range(0, 400, samples):
        batch = {"t": start / 100, "hz": 100, "acc": [[0, 0, 9.8]] * samples}
        room.receive(MOTION, json.dumps(batch).encode(), START)
    ear = room.events.listen(Listener())
    ear.on_motion = lambda _device, motion, _now: heard.append(len(motion))
    assert room.work(START)
    assert sum(heard) == 50


@pytest.mark.parametrize(("answers", "most"), [(True, 0), (False, 1)])
def test_a_backlog_plays_no_burst_of_old_notes(answers, most):
    room, watch = VirtualRoom(mode="free"), Watch("a", answers=answers)
    recording = flicks("forward", *["flick_up"] * 3, "flick_left", "flick_left", "backward", gap=1)
    room.stream(watch, recording[recording.t < 1.5])
    room.run(5.8)
    held = recording[(recording.t >= 1.5) & (recording.t < 4.5)].shifted(watch.offset)
    for start in range(0, len(held), 2):
        room.say(watch, wire.Motion.of(held[start : start + 2], 100))
    room.stream(watch, recording[recording.t >= 5.8].shifted(-5.8))
    assert room.run(3).gestures().count("flick_up") <= most
    assert room.gestures()[-1] == "backward"


def test_silence_stops_notes_pulse_and_vibration():
    room = VirtualRoom()
    watch = room.stream(Watch("a"), flicks("forward", "forward", gap=2))
    room.run(2).room.silence(on=True)
    assert room.run(3).sounds[-1] == Silence()
    assert watch.true_time(watch.on("cue")[-1]["until"]) < START + 2.1


def test_vibration_and_pulse_fall_together_through_a_tempo_change():
    room = VirtualRoom(tempo=60)
    watch = room.stream(Watch("a", drift=1e-4), rest(12))
    room.run(5.3).change(tempo=90)
    pulses = np.array([strike.at for strike in room.run(5).strikes(PULSE)])
    assert np.diff(pulses) == pytest.approx([1] * 5 + [2 / 3] * (len(pulses) - 6), abs=1e-6)
    for cue in watch.on("cue")[1:-2]:
        assert abs(pulses - watch.true_time(cue["t"])).min() < 0.002
    assert watch.on("cue")[-1]["period"] == pytest.approx(2 / 3, abs=1e-3)
    assert watch.true_time(watch.on("cue")[-1]["until"]) < room.now + 2.1


@pytest.mark.parametrize("hook", ["on_tick", "on_motion", "arrange", "view"])
def test_a_piece_that_fails_is_closed_and_the_music_goes_on(hook):
    room, faulty = VirtualRoom(), Piece()
    closed = []
    faulty.close = lambda: closed.append(True)
    setattr(faulty, hook, lambda *_: 1 / 0)
    faulty.kind, faulty.loan = "workout", lambda: Loan(tempo=55)
    room.start(faulty)
    room.stream(Watch("a"), flicks("flick_up", "forward"))
    room.run(4).views()
    assert (closed, room.gestures()) == ([True], ["flick_up", "forward"])
    assert "The workout has stopped after a fault" in room.news()
    assert room.room.beat.grid.tempo == 100


def test_samples_that_find_the_queue_full_are_counted_and_said():
    room = VirtualRoom()
    for n in range(3000):
        flood = {"t": n / 5, "hz": 50, "acc": [[0, 0, 9.8]]}
        room.room.receive(MOTION, json.dumps(flood).encode(), START)
    assert 500 < describe(room.room, room.now)["lost"]["a device's samples"] < 600
    assert room.news().count("has dropped a device's samples") == 1
