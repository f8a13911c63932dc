"""A set-up with its files opened: what each seat recognises, and what that sounds like."""

from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path

import numpy as np

from ensemble.errors import EnsembleError
from ensemble.gestures.gesture import Model
from ensemble.gestures.storage import load_model
from ensemble.motion.recording import G, Recording
from ensemble.music.scales import Scale
from ensemble.music.sounds import Sound, default_sounds, parse_sound
from ensemble.room.setup import PlayerSetup, Setup
from ensemble.sound.commands import RATE
from ensemble.sound.wav import read_sound

_TRANSPORT_S = 0.05
"""What the lag allows for a batch to fill, cross the network and reach the sound process."""


@dataclass(frozen=True)
class Part:
    """One seat's model and sounds."""

    player: PlayerSetup
    model: Model
    sounds: dict[str, Sound]

    @property
    def gestures(self) -> list[str]:
        """The gestures that are switched on, the easiest first."""
        return [gesture for gesture in self.sounds if gesture not in self.player.off]


@dataclass(frozen=True)
class Score:
    """A set-up that is known to be playable."""

    setup: Setup
    scale: Scale
    parts: tuple[Part, ...]

    @property
    def delay_s(self) -> float:
        """The time from a gesture's accent until its note can sound, with the slowest model."""
        return max(part.model.delay_s for part in self.parts) + _TRANSPORT_S


def open_score(setup: Setup) -> Score:
    """Load what the set-up names, or say what is wrong with it. This can take seconds."""
    parts = tuple(_part(player, player.model or setup.model) for player in setup.players)
    return Score(setup, Scale.named(setup.key, setup.scale), parts)


def warm_model(path: str | None) -> Model:
    """The model in a file, which is read only if it is new or has changed."""
    return _warm_model(path, _stamp(path))


def _part(player: PlayerSetup, model_path: str | None) -> Part:
    model = warm_model(model_path)
    if unknown := sorted({*player.sounds, *player.off} - {*model.labels}):
        raise EnsembleError(
            f"{player.name}'s model has no gesture {unknown[0]!r}. "
            f"Use one of: {', '.join(model.labels)}."
        )
    chosen = {name: parse_sound(text, player.instrument) for name, text in player.sounds.items()}
    for sound in chosen.values():
        if sound.instrument == "file":
            _check_sound(sound.name, _stamp(sound.name))
    return Part(player, model, default_sounds(model.labels, player.instrument) | chosen)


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
