"""What real arms hear: carried songs, following a beat, improvising and the mix.

`python -m benchmarks.music`, or with the names of some measures. See docs/engineers/band.md.
"""

import sys
from collections import Counter
from dataclasses import dataclass
from functools import cache
from itertools import groupby, pairwise
from pathlib import Path

import numpy as np

from benchmarks import improvising, mixes
from benchmarks.arms import FIVE, Arm, arm, names
from benchmarks.corpus import DATA, publish, rows
from ensemble import Gesture, read_recording
from ensemble.activities.song.library import BOOK
from ensemble.console.offline import Heard, Performed, perform
from ensemble.console.opening import Opening
from ensemble.gestures.strokes.listener import Strokes
from ensemble.music.beat_tracking import SLOWEST_S, BeatTracker
from ensemble.music.songs.reading import read_song
from ensemble.music.songs.song import Song
from ensemble.room.setup import Setup

SONGS = [*sorted(BOOK.glob("*.txt")), *sorted((DATA / "songs/lead_sheets").glob("*"))]
LONGEST_S = 600
BATCH_S = 0.1
"""Longer batches than a watch's are five times as quick to play. `answers` uses a watch's own."""


def carried(song: Song, arms: list[Arm], batch_s: float = BATCH_S, how: str = "carry") -> Performed:
    """A song as these arms play it, in the usual set-up."""
    recordings = [each.recording for each in arms]
    return perform(recordings, Setup.checked({}, ""), Opening(song, how), batch_s=batch_s)


def group(number: int, size: int) -> list[Arm]:
    """Arms of which none was arranged on. A five has two of uci_physio's slow ones."""
    slow, quick = (
        [n for n in names() if (n[2] == "_") == wanted and n not in FIVE]
        for wanted in (True, False)
    )
    rng = np.random.default_rng(number)
    if size == 1:
        return [arm(rng.choice(slow if number % 2 else quick))]
    chosen = [*rng.choice(slow, 2, replace=False), *rng.choice(quick, size - 2, replace=False)]
    return [arm(name) for name in rng.permutation(chosen)]


def tune_of(performed: Performed) -> list[Heard]:
    """The tune's notes."""
    return [note for note in performed.notes if note.mark.role == "tune"]


@dataclass(frozen=True)
class Sung:
    """How one playing of a song went."""

    in_rhythm: float
    """The share of the tune's gaps that are within 20% of the written ones."""
    longest_verse: float
    """In written lengths."""
    least_share: float
    longest_wait_s: float
    ends: bool

    @classmethod
    def of(cls, song: Song, performed: Performed, players: int) -> "Sung":
        """Waits run from the song's start, and to the tune's end."""
        tune, beat_s = tune_of(performed), 60 / song.tempo
        verses = [list(notes) for _, notes in groupby(tune, lambda note: note.mark.verse)]

        def stretch(first: Heard, last: Heard) -> float:
            return (last.t - first.t) / (last.mark.beat - first.mark.beat) / beat_s

        gaps = [stretch(*pair) for verse in verses for pair in pairwise(verse)]
        times = [[0, *(n.t for n in tune if n.seat == seat), tune[-1].t] for seat in range(players)]
        shares = Counter(note.seat for note in tune)
        closes = any(
            n.mark.role == "chords" and abs(n.t - tune[-1].t) < 0.01 for n in performed.notes
        )
        return cls(
            float(np.mean(np.abs(np.array(gaps) - 1) <= 0.2)),
            max(stretch(verse[0], verse[-1]) for verse in verses if len(verse) > 1),
            min(shares[seat] for seat in range(players)) / len(tune),
            max(np.diff(own).max() for own in times),
            bool(performed.ended and closes and tune[-1].mark.beat == song.melody[-1].beat),
        )


def spread(values: list[float], form: str = ".2f") -> str:
    """The least, the median and the most."""
    return "{:{f}} to {:{f}}, median {:{f}}".format(*np.quantile(values, [0, 1, 0.5]), f=form)


def songs() -> dict[str, str]:
    """Every song, once by one arm and once by five."""
    figures = {}
    for size in (1, 5):
        sung, periods = {}, []
        for number, path in enumerate(SONGS):
            song, arms = read_song(path), group(number, size)
            periods += [each.period_s for each in arms]
            performed = carried(song, [each.looped(LONGEST_S) for each in arms])
            sung[path.stem] = Sung.of(song, performed, size)
        each = sung.values()
        figures |= {
            f"{size}: seconds a repetition": spread(periods, ".1f"),
            f"{size}: gaps within 20%": spread([s.in_rhythm for s in each], ".1%"),
            f"{size}: longest verse, in written lengths": spread([s.longest_verse for s in each]),
            f"{size}: reach the last chord": f"{sum(s.ends for s in each)} of {len(sung)}",
            f"{size}: least share of the tune": spread([s.least_share for s in each], ".1%"),
            f"{size}: longest wait, s": spread([s.longest_wait_s for s in each], ".0f"),
            f"{size}: songs that miss an aim": ", ".join(
                name
                for name, s in sung.items()
                if s.in_rhythm < 0.9
                or s.longest_verse > 1.35
                or not s.ends
                or s.least_share < 0.1
                or s.longest_wait_s > 60
            ),
        }
    return figures


@cache
def _long_song() -> Song:
    return read_song(BOOK / "auld-lang-syne.txt")


def answered(performed: Performed, played: Arm, seat: int, until: float) -> list[bool]:
    """Whether each repetition has a note of its own within 0.3 s of its marked start."""
    own = np.array([note.t for note in performed.notes if note.moved and note.seat == seat])
    starts = [start for start, _ in played.repetitions if 0.5 < start < until - 0.3]
    return [bool((np.abs(own - start) <= 0.3).any()) for start in starts]


def answers() -> dict[str, str]:
    """Every arm, in fives: how soon it is answered, and how soon its part goes when it stops."""
    found, lingers, everyone = {"uci_physio": [], "spar": []}, [], names()
    for first in range(0, len(everyone), 5):
        whole = [arm(name).looped(85) for name in everyone[first : first + 5]]
        arms = [each.still_from(55) for each in whole]
        performed = carried(_long_song(), arms, batch_s=0.02)
        for seat, each in enumerate(arms):
            found["uci_physio" if each.name[2] == "_" else "spar"].append(
                answered(performed, each, seat, 55)
            )
            last = max(note.t for note in performed.notes if note.seat == seat)
            lingers.append((last - each.repetitions[-1][1]) / each.period_s)
    still = carried(_long_song(), [arm(name).looped(40).still_from(0) for name in FIVE])
    figures = {}
    for name, own in found.items():
        by_arm = spread([np.mean(each) for each in own], ".0%")
        figures[f"answered within 0.3 s, {name}"] = f"{np.mean(np.concatenate(own)):.1%}; {by_arm}"
    return figures | {
        "repetitions until a part is gone": spread(lingers),
        "notes of the tune from still arms": str(len(tune_of(still))),
    }


def sizes() -> dict[str, str]:
    """The level of the same notes of the tune, once an arm has gone on at half its size."""
    softer = []
    for name in names()[::4]:
        whole = arm(name).looped(62)
        levels = []
        for played in (whole, whole.halved(25)):
            own = tune_of(carried(_long_song(), [played]))
            levels.append(np.mean([20 * note.strength for note in own if 42 < note.t < 62]))
        softer.append(levels[0] - levels[1])
    return {"dB softer at half the size": spread(softer, ".1f")}


def linear_model(onsets: np.ndarray) -> list[float]:
    """The next onset after the second and each later one. Phase is corrected by 0.7, period by 0.3."""
    period, coming = onsets[1] - onsets[0], [2 * onsets[1] - onsets[0]]
    for onset in onsets[2:-1]:
        late = onset - coming[-1]
        period += 0.3 * late
        coming.append(coming[-1] + 0.7 * late + period)
    return coming


def our_model(onsets: np.ndarray) -> list[float]:
    """The same from the room's tracker."""
    tracker, coming = BeatTracker(), []
    for onset in onsets[:-1]:
        tracker.feed(onset)
        coming.append(tracker.next_at)
    return coming[1:]


def _onsets(path: Path, *, marked: bool) -> np.ndarray:
    if marked:
        return np.array([float(row["start"]) for row in rows(path)])
    recording = read_recording(path.with_name(path.name.replace(".events.csv", ".csv.gz")))
    return np.array([s.accent for s in Strokes().feed(recording) if isinstance(s, Gesture)])


def following() -> dict[str, str]:
    """The error of each next beat, from the marked onsets and from those that the room hears."""
    figures = {}
    for folder in ("weda/young", "weda/old", "tapping"):
        for marked in (True, False):
            files = sorted((DATA / "strokes" / folder).glob("*.events.csv"))
            runs = [_onsets(path, marked=marked) for path in files]
            quick = [run for run in runs if len(run) > 5 and np.median(np.diff(run)) < SLOWEST_S]
            for name, model in (("ours", our_model), ("linear", linear_model)):
                errors = 1000 * np.abs(np.concatenate([model(run) - run[2:] for run in quick]))
                what = f"{folder}, {len(quick)} runs, {'marked' if marked else 'heard'}, {name}"
                figures[what] = f"median {np.median(errors):.1f} ms, mean {errors.mean():.1f}"
    return figures


def mix() -> dict[str, str]:
    """The first 40 s of every fifth song, alone and in fives by turns."""
    found = []
    for number, path in enumerate(SONGS[::5]):
        arms = [each.looped(40) for each in group(number, 5 if number % 2 else 1)]
        found.append(mixes.balance(carried(read_song(path), arms), 40))
    others = ("bass", "chords", "percussion", "second", "answer")
    in_front = [each["tune"] - max(each.get(role, -99) for role in others) for each in found]
    return {
        "LUFS": spread([each["lufs"] for each in found], ".1f"),
        "peak": spread([each["peak"] for each in found]),
        "LU from the tune to the next part": spread(in_front, ".1f"),
        "energy below 300 Hz": spread([each["below_300"] for each in found], ".0%"),
        "energy above 2 kHz": spread([each["above_2000"] for each in found], ".1%"),
    }


MEASURES = {f.__name__: f for f in (songs, answers, sizes, following, mix)}
MEASURES["improvising"] = improvising.figures

if __name__ == "__main__":
    for measure in sys.argv[1:] or MEASURES:
        publish(f"music-{measure}", MEASURES[measure]())
