"""A day's sections as a piece for bells and drums, after Mendoza and others (2022).

The paper gives each section one note, and so does `paper`. The default strikes it again while the
section lasts.

Departures in both: a bell dies away, where the paper's note is as long as its section. Notes start
on the drums' steps. The activity that steers the music is the mean over all three levels, where the
paper counts a level only as its section starts. The closed hi-hat plays, which the paper leaves
out. It gives no figures for the drums, the filter or the tempo's slope, so those are ours.
"""

from collections.abc import Sequence
from typing import Annotated

import numpy as np
from pydantic import BeforeValidator, Field

from ensemble.activities.day.segments import Sections
from ensemble.motion.recording import Floats, Ints
from ensemble.music.scales import SCALES, Scale, pitch_class
from ensemble.music.sounds import PITCHED
from ensemble.settings import Settings, one_of
from ensemble.sound.commands import SYNTHETIC, Level, Mixing, Strike, Tone

INSTRUMENTS = ("bells", "marimba", "pluck", "piano", "pad")
"""One for each person."""
_QUIET, _ACTIVE = 0.35, 1.5
"""The scores at which the music is wholly chromatic and dark, and wholly in its scale and bright."""
_USUAL_SCORE = 1.0
_DRUM_CHANNELS = 3
Cues = list[tuple[float, Mixing]]
"""What the sound is told, and when."""


class Drum(Settings):
    """One voice of the drum machine."""

    pattern: str = Field(pattern=r"^[x.]{16}$")
    """Sixteen eighth notes."""
    above: float = Field(default=0, ge=0)
    """The activity score from which it plays."""


class Arrangement(Settings):
    """What can be chosen for a piece."""

    version: int = Field(default=1, le=1)
    key: Annotated[int, BeforeValidator(lambda name: pitch_class(str(name)))] = 0
    scale: Annotated[str, BeforeValidator(lambda name: one_of(name, SCALES))] = "pentatonic"
    kick: Drum = Drum(pattern="x...x...x...x..x")
    ride: Drum = Drum(pattern="x.xxx.x.x.xxx.x.", above=0.6)
    hat: Drum = Drum(pattern=".x.x.x.x.x.x.x..", above=0.95)
    open_hat: Drum = Drum(pattern="...x.......x...x", above=1.2)
    snare: Drum = Drum(pattern="..x...x...x...x.", above=1.45)


def tempo_of(people: Sequence[Sections]) -> float:
    """120 for a usual day, and faster for a more active one."""
    mean = np.mean([sections.scores().mean() for sections in people])
    return round(float(120 + 36 * np.tanh(mean - _USUAL_SCORE)), 1)


def compose(
    people: Sequence[Sections], seconds: float, arrangement: Arrangement, *, paper: bool = False
) -> Cues:
    """The piece. Its chances are seeded by the scores, so the same days always sound the same."""
    rng = np.random.default_rng(round(1000 * sum(sections.scores().sum() for sections in people)))
    step_s = 30 / tempo_of(people)
    steps = max(int(seconds / step_s), 1)
    places = [np.arange(steps) * sections.windows // steps for sections in people]
    scores = [s.scores().mean(axis=0)[place] for s, place in zip(people, places, strict=True)]
    together = np.mean(scores, axis=0)
    cues = _drums(together, step_s, arrangement, rng)
    cues += [(n * step_s, Tone(900 * 15 ** _liveliness(score))) for n, score in enumerate(together)]
    scale = Scale(arrangement.key, SCALES[arrangement.scale])
    loudness = 0.95 / len(people) ** 0.2
    for person, sections in enumerate(people):
        for level in range(3):
            section_at = np.searchsorted(sections.starts(level), places[person], side="right")
            again = steps if paper else 4 * 2**level
            cues += _voice(
                person, level, section_at, scores[person], step_s, again, loudness, scale, rng
            )
    return cues


def _voice(
    person: int,
    level: int,
    section_at: Ints,
    scores: Floats,
    step_s: float,
    again: int,
    loudness: float,
    scale: Scale,
    rng: np.random.Generator,
) -> Cues:
    """One level of one person's day: a new pitch for each section, struck every `again` steps.

    The arrays go by steps.
    """
    instrument = INSTRUMENTS[person]
    channel = _DRUM_CHANNELS + 3 * person + level
    octaves_down = level + 1 if person == 0 else level
    lowest = PITCHED[instrument] + max(18 - 12 * octaves_down, -9)
    cues: Cues = []
    pitch = began = 0
    for step, score in enumerate(scores):
        at = step * step_s
        if step == 0 or section_at[step] != section_at[step - 1]:
            lively = _liveliness(score)
            pitch = _pitch(lowest, scale, lively, rng)
            began = step
            cues.append((at - 0.04, Level(channel, loudness, lively * rng.uniform(-1, 1))))
        if (step - began) % again == 0:
            strength = 1.0 if step == began else 0.8
            cues.append((at, Strike(at, channel, SYNTHETIC + instrument, pitch, strength)))
    return cues


def _liveliness(score: float) -> float:
    return float(np.clip((score - _QUIET) / (_ACTIVE - _QUIET), 0, 1))


def _pitch(lowest: int, scale: Scale, lively: float, rng: np.random.Generator) -> int:
    octave = range(lowest, lowest + 12)
    weights = np.array([1 if pitch in scale else (1 - lively) ** 1.5 * 2 for pitch in octave])
    return int(rng.choice(octave, p=weights / weights.sum()))


def _drums(
    scores: Floats,
    step_s: float,
    arrangement: Arrangement,
    rng: np.random.Generator,
) -> Cues:
    """The ride fades in over its threshold, and comes from either side; the others are in the middle."""
    cues: Cues = [(0, Level(channel, 0.62, pan)) for channel, pan in enumerate((0, -0.9, 0.9))]
    for name in ("kick", "ride", "hat", "open_hat", "snare"):
        drum: Drum = getattr(arrangement, name)
        for step, score in enumerate(scores.tolist()):
            if drum.pattern[step % 16] == "x" and score >= drum.above:
                ride = name == "ride"
                strength = min(0.3 + score - drum.above, 0.8) if ride else 0.8
                channel = int(rng.integers(1, 3)) if ride else 0
                cues.append(
                    (step * step_s, Strike(step * step_s, channel, f"fm_{name}", None, strength))
                )
    return cues
