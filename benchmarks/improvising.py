"""What real arms improvise, alone and in fives. docs/engineers/improvising.md has the method."""

from collections.abc import Sequence
from itertools import combinations

import numpy as np

from benchmarks.arms import FIVE, Arm, arm
from benchmarks.corpus import publish
from benchmarks.mixes import lufs, rendered
from ensemble.activities.solo.moods import MOODS
from ensemble.console.offline import Performed, perform
from ensemble.console.opening import Opening
from ensemble.links.replay import BATCH_S
from ensemble.room.setup import SEATS, Setup
from ensemble.sound.commands import RATE

OTHERS = (
    "s3_elbow_flexion",
    "s1_shoulder_abduction",
    "s02L_bent_row",
    "s04R_forward_elevation",
    "s05L_abduction",
)
ALONE = (
    "s2_elbow_flexion",
    "s1_prone_forearm_raise",
    "s02R_trapezius_row",
    "s03R_abduction",
    "s05R_forward_elevation",
)
"""One for each mood. Neither these nor the others were heard while the music was arranged."""
_SECONDS, _RUN, _AT_ONCE_S = 300, 8, 0.3
_HALVED_AT_S, _STILL_AT_S, _STILL_FOR_S = 50, 100, 40
_DB_PER_STRENGTH = 20


def improvised(
    arms: Sequence[Arm], mood: str | None = "warm", batch_s: float = 0.1, **setup: object
) -> Performed:
    """What the arms play in a mood, or with none in free play. Long batches are quick to play."""
    recordings = [each.recording for each in arms]
    return perform(recordings, Setup.checked(setup, ""), Opening(mood=mood), batch_s=batch_s)


def pitch_classes(performed: Performed) -> int:
    """How many the players themselves use."""
    return len({n.pitch % 12 for n in performed.notes if n.pitch and n.seat is not None})


def most_shared(performed: Performed) -> float:
    """The greatest share of a player's runs of eight notes that one other player has too.

    A run in another octave, or on another instrument, is the same run.
    """
    lines: dict[int, list[object]] = {}
    for note in performed.notes:
        if note.seat is not None:
            lines.setdefault(note.seat, []).append(note.pitch % 12 if note.pitch else note.sound)
    runs = [
        {tuple(line[n : n + _RUN]) for n in range(len(line) - _RUN + 1)} for line in lines.values()
    ]
    return max(len(a & b) / min(len(a), len(b)) for a, b in combinations(runs, 2))


def answers_s(performed: Performed, played: Arm, seat: int) -> list[float]:
    """From each repetition's marked start to its answer. One with no answer waits for ever."""
    answers = [note.t for note in performed.notes if note.moved and note.seat == seat]
    return [
        next((at for at in answers if start - _AT_ONCE_S <= at < end - _AT_ONCE_S), np.inf) - start
        for start, end in played.repetitions
    ]


def share_at_once(waits_s: Sequence[float]) -> float:
    """The share of these waits that are 0.3 s or less."""
    return float(np.mean(np.round(waits_s, 3) <= _AT_ONCE_S))


def softer_db(performed: Performed, seat: int, before_s: float, after_s: float) -> float:
    """How much softer a player's notes are after one time than before another."""
    own = [note for note in performed.notes if note.seat == seat]
    before = np.mean([note.strength for note in own if note.t < before_s])
    after = np.mean([note.strength for note in own if note.t > after_s])
    return float(_DB_PER_STRENGTH * (before - after))


def _players_and_band(performed: Performed, seconds: float) -> np.ndarray:
    """The sound of the players alone, and of the band alone."""
    stems = [[n for n in performed.notes if (n.seat is None) == band] for band in (False, True)]
    return rendered(performed, stems, seconds)


def _size_and_rest() -> dict[str, object]:
    """Five arms move as recorded, then at half of the size, and then lie still."""
    arms = [
        arm(name).looped(_STILL_AT_S + _STILL_FOR_S).halved(_HALVED_AT_S).still_from(_STILL_AT_S)
        for name in OTHERS
    ]
    performed = improvised(arms)
    # By then every arm has made a whole movement at the new size.
    known_s = _HALVED_AT_S + round(2 * max(each.period_s for each in arms))
    softer = [softer_db(performed, seat, _HALVED_AT_S, known_s) for seat in range(SEATS)]
    players, band = _players_and_band(performed, _STILL_AT_S)
    before = slice(_HALVED_AT_S * RATE)
    whole, half = lufs(players[before]), lufs(players[known_s * RATE : _STILL_AT_S * RATE])
    stops = [each.repetitions[-1][1] for each in arms]
    late = [n for n in performed.notes if n.seat is not None and n.t > stops[n.seat] + 1]
    return {
        "half the size: dB softer, least of five players": round(min(softer), 1),
        "half the size: LU softer, the five as rendered": round(whole - half, 1),
        "five players above the band, LU": round(whole - lufs(band[before]), 1),
        "five players and the band, LUFS": round(lufs((players + band)[before]), 1),
        "notes over 1 s after an arm lay still": len(late),
        "from the last movement to the band's last chord, s": round(
            performed.notes[-1].t - max(stops), 1
        ),
    }


def figures() -> dict[str, object]:
    """Every figure, by its title."""

    def looped(*names: str) -> list[Arm]:
        return [arm(name).looped(_SECONDS) for name in names]

    fives = [(looped(*FIVE), "warm"), (looped(*OTHERS), "lively")]
    alone = [(looped(name), mood) for name, mood in zip(ALONE, MOODS, strict=True)]
    played = [(improvised(arms, mood, BATCH_S), arms) for arms, mood in (*fives, *alone)]
    twins = improvised(looped(OTHERS[0]) * 3, players=[{"instrument": "marimba"}] * 3)
    by_arm = {
        each.name: answers_s(performed, each, seat)
        for performed, arms in played
        for seat, each in enumerate(arms)
    }
    waits = np.concatenate(list(by_arm.values()))
    in_time = {name: round(share_at_once(own), 2) for name, own in by_arm.items()}
    periods = [each.period_s for _, arms in played for each in arms]
    soloist, band = _players_and_band(played[2][0], 60)
    return {
        "seconds a repetition": [round(min(periods), 1), round(max(periods), 1)],
        "players' pitch classes, fewest": min(pitch_classes(each) for each, _ in played),
        "runs of eight shared, most in a five": round(
            max(most_shared(each) for each, _ in played[: len(fives)]), 3
        ),
        "runs of eight shared, one instrument and recording": round(most_shared(twins), 3),
        "movements": len(waits),
        "share answered": round(float(np.isfinite(waits).mean()), 3),
        "share answered within 0.3 s": round(share_at_once(waits), 3),
        "arms with under 95% so": {name: share for name, share in in_time.items() if share < 0.95},
        "median wait, s": round(float(np.median(waits)), 2),
        "one slow player above the band, LU": round(lufs(soloist) - lufs(band), 1),
        "one slow player and the band, LUFS": round(lufs(soloist + band), 1),
    } | _size_and_rest()


if __name__ == "__main__":
    publish("improvising", figures())
