"""Where a tune breathes, and the pieces that one movement can carry it on by."""

from ensemble.music.songs.song import Song

_FEWEST_NOTES, _USUAL_NOTES, _MOST_NOTES = 4, 8, 16


def phrase_starts(song: Song) -> list[int]:
    """The number of each phrase's first note."""
    starts = [0]
    while len(song.melody) - starts[-1] >= _USUAL_NOTES + _FEWEST_NOTES:
        first = starts[-1]
        last = min(first + _MOST_NOTES, len(song.melody) - _FEWEST_NOTES)
        choices = range(first + _FEWEST_NOTES, last + 1)
        starts.append(max(choices, key=lambda note: _breath(song, first, note)))
    return starts


def unit_starts(song: Song, unit: str) -> list[int]:
    """The number of the first note of each note, bar or phrase. A pick-up goes with its bar."""
    if unit == "phrase":
        return phrase_starts(song)
    if unit == "note":
        return list(range(len(song.melody)))
    bars = [song.bar_at(tone.beat) for tone in song.melody]
    starts = [note for note in range(1, len(bars)) if bars[note] != bars[note - 1]]
    has_pick_up = song.bars[bars[0]] < song.melody[0].beat - song.pulse / 2
    return [0, *(starts[1:] if has_pick_up else starts)]


def _breath(song: Song, first: int, note: int) -> float:
    """How well a phrase that began at `first` ends before `note`: on a long note, after whole bars."""
    before, after = song.melody[note - 1], song.melody[note]
    pulses = min((after.beat - before.beat) / song.pulse, 3)
    rest = after.beat - before.beat - before.beats >= song.pulse / 2
    pairs_of_bars = (after.beat - song.melody[first].beat) / song.beats_in_bar / 2
    whole_pairs = abs(pairs_of_bars - round(pairs_of_bars)) < 0.07
    return pulses + 0.5 * rest + 1.2 * whole_pairs - 0.08 * abs(note - first - _USUAL_NOTES)
