"""Walk and Pace."""

import numpy as np
import pytest
import soundfile
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.spatial.transform import Rotation

from benchmarks import exercise
from benchmarks.corpus import DATA
from ensemble import EnsembleError, Recording
from ensemble.activities.pace import library
from ensemble.activities.pace.beats import Heartbeats
from ensemble.activities.pace.coach import Coach, Memory
from ensemble.activities.pace.exerciser import Exerciser, rehearse
from ensemble.activities.pace.library import Song
from ensemble.activities.pace.live import Pacing
from ensemble.activities.pace.plan import SHIPPED, Profile, Workout, read_workout
from ensemble.activities.pace.steps import Steps
from ensemble.activities.walk.feedback import WalkSettings, walk_timeline
from ensemble.activities.walk.gait import Gait
from ensemble.activities.walk.live import Walking
from ensemble.activities.walk.simulator import walker
from ensemble.links.wire import Heart
from ensemble.motion.recording import G
from ensemble.sound import commands
from ensemble.sound.commands import BACKING, PREVIEW, PULSE, Strike, Wind
from tests.support.live import result
from tests.support.needs import shared
from tests.support.virtual import VirtualRoom, Watch

WALK, STRIKES = walker(20, limp=0.1)
HARD = Workout("hard", ((900, 0.7),))
SONGS = [Song(f"{bpm}", bpm, seconds=120) for bpm in (50, 54, 90, 96, 103, 110, 118, 126, 200, 228)]


def walked(recording, **options):
    gait = Gait(**options)
    gait.feed(recording)
    return gait


def heard(recording, baseline=None, **chosen):
    return [
        command for _, command in walk_timeline(recording, Gait(baseline), WalkSettings(**chosen))
    ]


def ecg(seconds, bpm, hz=130):
    t = np.arange(round(seconds * hz)) / hz
    since = t % (60 / bpm)
    return t, np.exp(-(((since - 0.2) / 0.012) ** 2)) + 0.3 * np.exp(
        -(((since - 0.45) / 0.05) ** 2)
    )


@settings(max_examples=8)
@given(st.integers(1, 400), st.integers(0, 1000))
def test_strikes_depend_on_neither_batches_nor_the_way_up(batch, seed):
    turn, gait = Rotation.random(random_state=seed), Gait()
    turned = Recording(WALK.t, turn.apply(WALK.acc), turn.apply(WALK.gyro))
    for start in range(0, len(WALK), batch):
        gait.feed(turned[start : start + batch])
    assert gait.strikes == walked(turned).strikes
    assert [s.t for s in gait.strikes[-25:]] == pytest.approx(STRIKES[-25:], abs=0.05)
    assert [s.side for s in gait.strikes[-25:]] == (["left", "right"] * 20)[: len(STRIKES)][-25:]


def test_a_walks_results_recover_what_was_planted():
    found = walked(WALK).results()
    expected = {
        "cadence": 105,
        "variability_pct": 1.5,
        "angle_mean_deg": 5,
        "angle_sd_deg": 1.06,
    }
    assert {name: found[name] for name in expected} == pytest.approx(expected, abs=1.3)
    assert found["symmetry_pct"] == pytest.approx(90.5, abs=3.5)
    assert len(walked(WALK, paper=True).strikes) == pytest.approx(2 * len(STRIKES), abs=4)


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
        sum(getattr(c, "sound", "") == "bells" for c in heard(w, baseline, bell=True))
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


def test_a_live_walk_has_its_tones_and_a_faster_beat_heard_and_felt():
    room, baseline = VirtualRoom(), walked(WALK).own_baseline()
    sensor = room.stream(Watch("back"), WALK)
    room.run(0.5).room.add(
        "walk", Walking(room.room, "back", WalkSettings(beat="both", faster_pct=10), baseline)
    )
    beats = [strike.at for strike in room.run(20).strikes(PULSE) if strike.sound == "woodblock"]
    assert len(room.strikes(BACKING, PREVIEW)) == len(STRIKES)
    assert np.diff(beats) == pytest.approx(baseline.step_s / 1.1, abs=1e-4)
    assert sensor.on("cue")[-1]["period"] == pytest.approx(baseline.step_s / 1.1, abs=1e-3)
    assert not room.notes


@shared
def test_real_heel_strikes_and_none_while_standing(tmp_path):
    found = exercise.score_strikes(exercise.our_strikes, "s10")
    assert found["f1"] >= 0.95
    assert found["error_ms"] <= 30
    assert found["decided_ms"] <= 40
    assert found["side"] >= 0.95
    strikes = result(
        "walk",
        DATA / "gait/voisard/s01_t1.csv.gz",
        "--out",
        tmp_path / "w.wav",
        "--page",
        tmp_path / "w.html",
    )["heel_strikes"]
    wave, rate = soundfile.read(tmp_path / "w.wav")
    assert np.argmax(np.abs(wave[:, 0]) > 0.003) / rate == pytest.approx(
        strikes[0]["decided"], abs=0.002
    )
    assert strikes[0]["t"] > 4
    assert (tmp_path / "w.html").read_text().count("<svg") == 2


@shared
def test_real_heartbeats_and_steps():
    assert exercise.score_beats(lambda t, values: Heartbeats().feed(t, values), 130) >= 0.995
    assert exercise.score_steps(Steps) <= 3
    assert result("pace", "measure", DATA / "ecg/mitbih/100.csv.gz")["beats"][:2] == pytest.approx(
        [0.214, 1.028], abs=0.03
    )


@settings(max_examples=15)
@given(st.integers(1, 500), st.integers(40, 180))
def test_heartbeats_and_steps_do_not_depend_on_batches(batch, bpm):
    (t, values), beats, steps = ecg(12, bpm), Heartbeats(), Steps()
    found = [
        b
        for n in range(0, len(t), batch)
        for b in beats.feed(t[n : n + batch], values[n : n + batch])
    ]
    assert found == pytest.approx(Heartbeats().feed(t, values))
    assert 60 / np.median(np.diff(found)) == pytest.approx(bpm, rel=0.02)
    assert [
        s for n in range(0, len(WALK), batch) for s in steps.feed(WALK[n : n + batch])
    ] == pytest.approx(Steps().feed(WALK))


def test_a_library_is_measured_once_overridden_by_hand_and_names_what_it_skips(
    tmp_path, monkeypatch
):
    tempos = {"a.wav": 63, "b.flac": 97, "c.ogg": 141, "d.mp3": 196}
    for seed, (name, bpm) in enumerate(tempos.items()):
        soundfile.write(tmp_path / name, exercise.generated_piece(bpm, seed, 25) / 2, 22_050)
    (tmp_path / "broken.mp3").write_text("no song")
    songs, (skipped,) = library.scan(tmp_path)
    assert all(
        exercise.same_tempo(song.bpm, bpm) for song, bpm in zip(songs, tempos.values(), strict=True)
    )
    assert ("broken.mp3" in skipped, len(songs[0].sections)) == (True, 2)
    (tmp_path / "broken.mp3").unlink()
    monkeypatch.setattr(library, "analyse", None)
    library.scan(tmp_path, {"b.flac": 100})
    assert [song.bpm for song in library.scan(tmp_path)[0]] == [
        songs[0].bpm,
        100,
        songs[2].bpm,
        songs[3].bpm,
    ]


def test_workouts_read_as_typed(tmp_path):
    (tmp_path / "w.txt").write_text(
        "Title: Mine\n\n2,5 min 30 %  # easy\n90s at 45%\n5\t20\n", "utf-16"
    )
    assert read_workout(tmp_path / "w.txt") == Workout("Mine", ((150, 0.3), (90, 0.45), (300, 0.2)))
    assert len([read_workout(path) for path in SHIPPED.glob("*.txt")]) == 3
    (tmp_path / "w.txt").write_text("5 min 140%")
    with pytest.raises(EnsembleError, match="line 1"):
        read_workout(tmp_path / "w.txt")


def test_in_closed_loop_steering_beats_the_paper_and_shuffling():
    found = exercise.closed_loop(12)
    assert found["ours"]["correlation"] > 0.86
    assert found["ours"]["error_bpm"] < min(
        found["paper"]["error_bpm"], found["shuffled"]["error_bpm"]
    )


def test_songs_are_unplayed_within_a_fifth_of_the_cadence_and_may_be_half_or_double():
    coach, played = (
        Coach(HARD, Profile(cadence_ceiling=160), SONGS, Memory(ratings={"118": -1}), paper=True),
        [],
    )
    for t in range(700):
        coach.update(t, 80, 100)
        if coach.song not in played[-1:]:
            played.append(coach.song)
            assert 80 <= coach.tempo <= 120
    assert [song.file for song in played] == ["228", "110", "54", "103", "50", "200"]


@given(
    st.sampled_from([[], SONGS]),
    st.lists(st.tuples(st.sampled_from([None, 75, 200]), st.integers(1, 150)), max_size=8),
    st.booleans(),
)
def test_the_music_never_speeds_up_on_a_lost_or_too_high_heart_nor_passes_the_ceiling(
    songs, spells, paper
):
    coach = Coach(HARD, Profile(cadence_ceiling=112), songs, Memory(), paper=paper)
    coach.update(0, 75, 100)
    for t, bpm in enumerate((bpm for bpm, seconds in spells for _ in range(seconds)), 1):
        before = coach.tempo
        coach.update(t, bpm, before)
        assert coach.tempo <= (112 if bpm == 75 else before) + 1e-9
        assert bpm == 75 or coach.warning


def test_the_tempo_stops_rising_for_a_heart_that_does_not_respond_and_a_response_is_learnt():
    profile, rng = Profile(cadence_ceiling=200), np.random.default_rng(0)
    blocked = Coach(HARD, profile, [], Memory())
    rehearse(blocked, Exerciser(profile, rng, follows=1, response=0.02))
    assert "not following" in blocked.warning
    assert blocked.tempo < 135
    assert max(tempo for *_, tempo in blocked.log[200:]) < blocked.log[200][3] + 0.01
    keen = Coach(read_workout(SHIPPED / "two-waves.txt"), profile, [], Memory())
    rehearse(keen, Exerciser(profile, rng, response=1.7))
    assert keen.memory.response == pytest.approx((0.9 + 1.7) / 2, abs=0.15)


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
