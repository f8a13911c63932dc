"""Steering a heart with music."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from benchmarks import exercise
from ensemble.activities.pace.coach import Coach, Memory
from ensemble.activities.pace.exerciser import Exerciser, rehearse
from ensemble.activities.pace.plan import SHIPPED, Profile, read_workout
from tests.activities.pace.simulated import HARD, SONGS


def test_in_closed_loop_steering_beats_the_paper_and_shuffling():
    found = exercise.closed_loop(12)
    assert found["ours"]["correlation"] > 0.86
    assert found["ours"]["error_bpm"] < min(
        found["paper"]["error_bpm"], found["shuffled"]["error_bpm"]
    )


def songs_played(songs, seconds, **options):
    """For a heart that stays under its plan, at a cadence of 100."""
    coach = Coach(HARD, Profile(cadence_ceiling=160), songs, Memory(ratings={"118": -1}), **options)
    played = []
    for t in range(seconds):
        coach.update(t, 80, 100)
        assert 80 <= coach.tempo <= 120
        if coach.song not in played[-1:]:
            played.append(coach.song)
    return [song.file for song in played]


def test_the_papers_songs_are_unplayed_and_within_a_fifth_of_the_cadence():
    assert songs_played(SONGS, 590, paper=True) == ["110", "103", "96", "90", "118"]


@pytest.mark.parametrize("bpm", [54, 228])
def test_a_song_fits_at_half_or_double_its_tempo_but_not_for_the_paper(bpm):
    (song,) = (song for song in SONGS if song.bpm == bpm)
    assert songs_played([song], 5) == [song.file]
    assert songs_played([song], 5, paper=True) == [""]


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
