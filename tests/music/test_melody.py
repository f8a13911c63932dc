"""The scales and contours that lines are made from."""

from itertools import combinations, islice

import pytest

from ensemble.music.chords import Chord
from ensemble.music.melody import chord_scale, chord_tone_near, contour, free_chord
from ensemble.music.scales import KEYS, SCALES, Scale


@pytest.mark.parametrize("name", SCALES)
def test_any_two_notes_of_free_play_sound_well_together_in_every_key(name):
    for scale in (Scale.named(key, name) for key in KEYS):
        for chord in (free_chord(scale, beat) for beat in range(0, 32, 8)):
            tones = [tone for tone in range(12) if tone in chord_scale(chord, scale)]
            assert len(tones) == 5
            assert set(chord.tones) <= set(tones)
            assert all(tone in scale for tone in tones)
            assert not {high - low for low, high in combinations(tones, 2)} & {1, 6, 11}


def test_a_chord_tone_keeps_the_direction_of_the_line():
    chord = Chord.named("C")
    assert (chord_tone_near(chord, 62, 60), chord_tone_near(chord, 62, 64)) == (64, 60)


@pytest.mark.parametrize("seed", range(5))
def test_a_contour_stays_in_its_range_and_is_the_same_each_time(seed):
    steps = list(islice(contour(seed), 2000))
    assert (min(steps), max(steps)) == (-2, 5)
    assert steps == list(islice(contour(seed), 2000))
