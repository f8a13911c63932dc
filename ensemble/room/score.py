"""A set-up with its files opened: what each seat's guest plays, and what that sounds like."""

from dataclasses import dataclass, replace
from functools import lru_cache
from pathlib import Path

import numpy as np

from ensemble.errors import EnsembleError
from ensemble.gestures.gesture import Model
from ensemble.gestures.storage import load_model
from ensemble.gestures.ways import DIRECTIONS, STROKE, UNTAUGHT, step_names
from ensemble.motion.recording import G, Recording
from ensemble.music.sounds import KITS, Sound, default_sounds, nth_sound, parse_sound
from ensemble.room.setup import PlayerSetup, Setup
from ensemble.sound.commands import RATE
from ensemble.sound.wav import read_sound

_DIRECTIONS_DEGREES = (1, 6, 3, 4)
"""Down is the lowest, and up the highest."""


@dataclass(frozen=True)
class Part:
    """What somebody plays with: their settings, their model, and a sound for each gesture."""

    settings: PlayerSetup
    model: Model
    sounds: dict[str, Sound]

    @classmethod
    def of(cls, settings: PlayerSetup, model: Model) -> "Part":
        """The part for these settings. Sounds for notes that it does not have are passed over."""
        sounds = _usual_sounds(settings, model)
        for gesture in sounds.keys() & settings.sounds.keys():
            sounds[gesture] = parse_sound(settings.sounds[gesture], settings.instrument)
        return cls(settings, model, sounds)

    @property
    def gestures(self) -> list[str]:
        """The gestures that are switched on, the easiest first."""
        return [gesture for gesture in self.sounds if gesture not in self.settings.off]


@dataclass(frozen=True)
class Score:
    """A set-up that is known to be playable."""

    setup: Setup
    model: Model
    """For everybody who has none of their own."""
    guests: tuple[Part, ...]

    def mixed(self, seat: int, changes: dict[str, object]) -> "Score":
        """With a seat's volume, pan or mute changed, for which no file need be opened."""
        setup, guests = self.setup.with_player(seat, changes), list(self.guests)
        guests[seat] = replace(guests[seat], settings=setup.players[seat])
        return Score(setup, self.model, tuple(guests))


def open_score(setup: Setup) -> Score:
    """Load what the set-up names, or say what is wrong with it. This can take seconds."""
    model = warm_model(setup.model)
    return Score(setup, model, tuple(open_part(player, model) for player in setup.players))


def warm_model(path: str | None) -> Model:
    """The model in a file, which is read only if it is new or has changed."""
    return _warm_model(path, _stamp(path))


def open_part(settings: PlayerSetup, rooms_model: Model) -> Part:
    """Load what these settings name, or say what is wrong with them."""
    model = warm_model(settings.model) if settings.model else rooms_model
    if unknown := sorted({*settings.sounds, *settings.off} - {*model.labels, *UNTAUGHT}):
        raise EnsembleError(
            f"{settings.name}'s model has no gesture {unknown[0]!r}. "
            f"Use one of: {', '.join(model.labels)}."
        )
    for text in settings.sounds.values():
        if (sound := parse_sound(text, settings.instrument)).instrument == "file":
            _check_sound(sound.name, _stamp(sound.name))
    return Part.of(settings, model)


def _usual_sounds(settings: PlayerSetup, model: Model) -> dict[str, Sound]:
    if settings.plays == "gestures":
        return default_sounds(model.labels, settings.instrument)
    if settings.plays == "reach":
        names = step_names(settings.steps)
        return {name: nth_sound(settings.instrument, int(name)) for name in names}
    if not settings.directions:
        return {STROKE: nth_sound(settings.instrument, 1)}
    numbers = (1, 2, 3, 4) if settings.instrument in KITS else _DIRECTIONS_DEGREES
    return {
        name: nth_sound(settings.instrument, n) for name, n in zip(DIRECTIONS, numbers, strict=True)
    }


def _stamp(path: str | None) -> int:
    """Changes when the file does, so that it is then read again."""
    try:
        return Path(path).stat().st_mtime_ns if path else 0
    except OSError:
        return 0


@lru_cache(maxsize=16)
def _warm_model(path: str | None, _stamp: int) -> Model:
    """The model, once it has been run so that the first real gesture is as quick as any."""
    model = load_model(path)
    warm_up = Recording.at_rate(np.tile([0, 0, G], (150, 1)), 100)
    warm_up.acc[40:70, 0] += 20 * model.size
    model.listener().feed(warm_up)
    model.scores(warm_up)
    return model


@lru_cache(maxsize=256)
def _check_sound(path: str, _stamp: int) -> None:
    read_sound(Path(path), RATE)
