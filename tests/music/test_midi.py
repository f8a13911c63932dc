"""Held notes as a General MIDI synthesizer would take them."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from ensemble.music.midi import HeldChannel, Track, messages, midi_file
from ensemble.music.notes import Held, Note
from ensemble.music.sounds import PATCHES


class Synthesizer:
    """One channel, whose bend range is two semitones until it is set."""

    def __init__(self):
        self.keys, self.controls, self.bend, self.bend_range = [], {}, 0, 2

    def take(self, message):
        if message.type == "note_on":
            self.keys.append(message.note)
        elif message.type == "note_off":
            self.keys.remove(message.note)
        elif message.type == "pitchwheel":
            self.bend = message.pitch / 8192
        elif message.type == "control_change":
            self.controls[message.control] = message.value
            if message.control == 6 and self.controls[101] == self.controls[100] == 0:
                self.bend_range = message.value

    def pitches(self):
        return [key + self.bend * self.bend_range for key in self.keys]


@given(
    st.integers(0, 4),
    st.lists(
        st.tuples(
            st.sampled_from(["bass", "bass", "pad"]),
            st.floats(0, 127),
            st.just(0) | st.floats(0.01, 1),
        )
    ),
)
def test_the_synthesizer_plays_just_what_is_held(seat, renewals):
    channel, synthesizer = HeldChannel(seat), Synthesizer()
    for n, (instrument, pitch, level) in enumerate(renewals):
        for message in channel.follow(Held("a", seat, n / 50, instrument, pitch, level)):
            assert message.channel == 10 + seat
            synthesizer.take(message)
        assert synthesizer.pitches() == pytest.approx([pitch] if level else [], abs=0.004)
        assert not level or synthesizer.controls[11] == round(127 * level)


def test_a_steady_note_sends_nothing_and_a_flood_is_thinned():
    channel = HeldChannel(0)
    channel.follow(Held("a", 0, 0, "pad", 60, 0.5))
    assert channel.follow(Held("a", 0, 0.02, "pad", 60, 0.5)) == []
    flood = [Held("a", 0, 1 + n / 1000, "pad", 60 + n / 100, 0.1 + n % 7 / 9) for n in range(1000)]
    sent = sum(len(message.bytes()) for held in flood for message in channel.follow(held))
    assert 300 < sent < 3125 / 5


@pytest.mark.parametrize("name", PATCHES)
def test_every_instrument_goes_out_struck_for_its_length_and_held(name):
    note = Note("a", "stroke", 1, 0.8, 60, 1, 2, name, name, 0, seconds=1.25)
    (_, change), (on_at, on), (off_at, off) = messages(note)
    assert change.program == PATCHES[name].program
    assert (on.type, on_at, off.type, off_at) == ("note_on", 2, "note_off", 3.25)
    assert HeldChannel(0).follow(Held("a", 0, 0, name, 60, 1))[-1].type == "note_on"


@given(st.lists(st.tuples(st.integers(0, 20), st.integers(1, 8)), min_size=1, max_size=6))
def test_in_a_file_a_key_is_down_for_as_long_as_any_of_its_notes_lasts(eighths):
    notes = [
        Note("a", "stroke", 1, 1, 60, at / 8, at / 8, "bells", "bells", 0, seconds=length / 8)
        for at, length in eighths
    ]
    synthesizer, now, down = Synthesizer(), min(at for at, _ in eighths), set()
    for message in midi_file([Track("a", notes, [])], 60).tracks[1]:
        before, now = now, now + message.time // 120
        down |= set(range(before, now)) if synthesizer.keys else set()
        synthesizer.take(message)
        assert len(synthesizer.keys) <= 1
    assert down == {at + n for at, length in eighths for n in range(length)}
    assert not synthesizer.keys
