"""How the tune of a carried song passes round, so that all get a fair share and none waits long."""

import math
from collections import Counter
from collections.abc import Sequence

from ensemble.music.songs.phrases import phrase_starts
from ensemble.music.songs.song import Song

_LONGEST_TURN_S = 11.0
_LONG_WAIT_S = 25.0
_FAIR = 0.6
"""The part of an equal share that everybody is to have had before the song ends."""
_BEHIND, _ONE_EXTRA_IN_S = 0.75, 45.0
"""Under this part of one, a holder has a second turn at once. Few do, so that no wait grows long."""


def turn_starts(song: Song) -> list[int]:
    """The number of each turn's first note. A turn is a phrase, or a part of a long one."""
    longest = _LONGEST_TURN_S * song.tempo / 60
    beats = [*(tone.beat for tone in song.melody), song.ends]
    mid_word = {
        after.beat
        for before, after in zip(song.lyrics, song.lyrics[1:], strict=False)
        if before.text.endswith("-")
    }

    def split(first: int, end: int) -> list[int]:
        if beats[end] - beats[first] <= longest or end - first < 4:
            return [first]

        def breath(note: int) -> float:
            off_centre = abs(2 * beats[note] - beats[first] - beats[end]) / (
                beats[end] - beats[first]
            )
            return (
                min(beats[note] - beats[note - 1], 3)
                - 4 * off_centre
                - 9 * (beats[note] in mid_word)
            )

        middle = max(range(first + 2, end - 1), key=breath)
        return split(first, middle) + split(middle, end)

    starts = phrase_starts(song)
    ends = [*starts[1:], len(song.melody)]
    return [note for phrase in zip(starts, ends, strict=True) for note in split(*phrase)]


class Rota:
    """The first time round it goes by the seats. Then whoever has had least is next."""

    def __init__(self) -> None:
        self.holder: str | None = None
        self.coming: str | None = None
        """Who has been told that they are next."""
        self.notes: Counter[str] = Counter()
        """How many notes of the tune each has had."""
        self._had_at: dict[str, float] = {}
        self._extended_at = -math.inf

    def plan(self, moving: Sequence[str], now: float) -> None:
        """Name who is next among those who are moving. That stands for as long as they move."""
        others = [device for device in moving if device != self.holder]
        if self.coming not in others:
            self.coming = min(others, key=lambda device: self._claim(device, now), default=None)

    def end_turn(self, now: float) -> None:
        """Pass the tune on, unless its holder has fallen behind, as when their phrase is always short."""
        everybody = len(self._had_at)
        behind = self.notes[self.holder or ""] * everybody < _BEHIND * self.notes.total()
        if behind and self.holder in self._had_at and now - self._extended_at > _ONE_EXTRA_IN_S:
            self._extended_at = now
        else:
            self.pass_on(now)

    def pass_on(self, now: float) -> None:
        """Give the tune to whoever is next. With nobody, it stays."""
        if self.coming:
            if self.holder:
                self._had_at[self.holder] = now
            self.holder, self.coming = self.coming, None

    def is_fair(self, moving: Sequence[str]) -> bool:
        """Whether each of these has had the tune, and enough of it beside the others."""
        enough = _FAIR * sum(self.notes[device] for device in moving) / max(len(moving), 1)
        return all(self.notes[device] >= max(enough, 1) for device in moving)

    def forget(self, device: str) -> None:
        """The device's next wearer has had no turn."""
        self.notes.pop(device, None)
        self._had_at.pop(device, None)

    def _claim(self, device: str, now: float) -> tuple[int, float]:
        """The least comes first: who has had none, then who has waited long, then who has had least."""
        if device not in self._had_at:
            return 0, 0
        if now - self._had_at[device] > _LONG_WAIT_S:
            return 1, self._had_at[device]
        return 2, self.notes[device]
