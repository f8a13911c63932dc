"""A room's set-up, and its TOML file. docs/engineers/setup.md is the reference."""

from pathlib import Path
from typing import Annotated, Any, Self

import msgspec
import tomli_w
from pydantic import BeforeValidator, Field, field_validator, model_validator

from ensemble.files import write_whole
from ensemble.gestures.gesture import HAND_AXES, Body
from ensemble.gestures.reach.span import Span
from ensemble.gestures.sets import tidy_label
from ensemble.gestures.ways import FEWEST_STEPS, MOST_STEPS, USUAL_STEPS, WAYS, Way
from ensemble.links.wire import is_name
from ensemble.music.sounds import INSTRUMENTS, SOUND_FILES, parse_sound
from ensemble.room.transport import Transport
from ensemble.settings import Settings, one_of, read_toml, word

FORMAT = 2
SEATS = 5
PERSONAL = (
    *("instrument", "volume", "sounds", "plays", "sensitivity", "off", "mirror", "hand"),
    *("model", "follow", "both_ways", "directions", "steps", "glide", "span", "target_deg"),
)
"""The settings that a person has for themselves. In a seat they are its guest's."""
_USUAL_SEATS = (("marimba", -0.3), ("drums", 0.2), ("bass", 0.0), ("bells", 0.6), ("pluck", -0.6))
_Path = Annotated[str, Field(min_length=1, max_length=1000, pattern=r"^[^\x00]*$")]


def usual_seat(seat: int) -> dict[str, Any]:
    """What a seat has of its own until it is changed."""
    instrument, pan = _USUAL_SEATS[seat]
    return {"name": f"Player {seat + 1}", "instrument": instrument, "pan": pan}


class PlayerSetup(Settings):
    """One seat in the room, and the settings of a guest who plays there."""

    name: str = Field(min_length=1, max_length=60)
    device: str | None = None
    """The device for which the seat is kept. With none, it goes to whoever comes."""
    instrument: Annotated[str, BeforeValidator(lambda name: one_of(name, INSTRUMENTS))]
    volume: float = Field(default=0.8, ge=0, le=1)
    pan: float = Field(ge=-1, le=1)
    mute: bool = False
    model: _Path | None = None
    sensitivity: float = Field(default=1.0, ge=0.25, le=8)
    off: tuple[str, ...] = Field(default=(), max_length=100)
    mirror: bool = False
    hand: str = "+y"
    sounds: dict[str, _Path] = Field(default={}, max_length=100)
    plays: Annotated[Way, BeforeValidator(lambda name: one_of(name, WAYS))] = "gestures"
    follow: bool = True
    """Whether a quiet voice follows each gesture until its note sounds."""
    both_ways: bool = False
    directions: bool = False
    steps: int = Field(default=USUAL_STEPS, ge=FEWEST_STEPS, le=MOST_STEPS)
    glide: bool = False
    """Whether reach is one held tone, and not a harp."""
    span: dict[str, Any] | None = None
    """A range that was traced. With none, it is learnt from the playing."""
    target_deg: float | None = Field(default=None, ge=5, le=200)
    copy_of: str | None = None
    """The person whom version 1 copied into this seat, so that erasing them finds it."""

    @property
    def body(self) -> Body:
        """What the recogniser needs to know of the player."""
        return Body(self.sensitivity, frozenset(self.off), self.mirror, self.hand)

    @property
    def heard_volume(self) -> float:
        """The volume, unless the seat is muted."""
        return 0.0 if self.mute else self.volume

    @field_validator("span")
    @classmethod
    def _span(cls, span: dict[str, Any] | None) -> dict[str, Any] | None:
        if span is None:
            return None
        return dict(msgspec.json.decode(msgspec.json.encode(msgspec.convert(span, Span))))

    @field_validator("device")
    @classmethod
    def _device(cls, device: str | None) -> str | None:
        if device and not is_name(device):
            raise ValueError("a device's id has up to 64 characters, none of them /, + or #")
        return device or None

    @field_validator("hand")
    @classmethod
    def _hand(cls, hand: str) -> str:
        if hand not in HAND_AXES:
            raise ValueError(f"use one of: {', '.join(HAND_AXES)}")
        return hand

    @field_validator("off")
    @classmethod
    def _off(cls, gestures: tuple[str, ...]) -> tuple[str, ...]:
        return tuple(map(tidy_label, gestures))

    @field_validator("sounds", mode="before")
    @classmethod
    def _sounds(cls, sounds: object) -> object:
        if not isinstance(sounds, dict):
            return sounds
        for sound in sounds.values():
            parse_sound(str(sound), "marimba")
        return {tidy_label(str(gesture)): str(sound) for gesture, sound in sounds.items()}


class Setup(Transport):
    """Everything that a therapist chooses for a room. It always has five seats."""

    version: int = FORMAT
    ceiling: float = Field(default=1, ge=0, le=1)
    """The share of full scale that the whole output stays under."""
    model: _Path | None = None
    people: tuple[str, ...] = Field(default=(), max_length=100)
    """The ids of the people in the group. Their settings are their own, and not kept here."""
    players: tuple[PlayerSetup, ...] = ()

    @model_validator(mode="before")
    @classmethod
    def _fill_seats(cls, given: object) -> object:
        if not isinstance(given, dict):
            return given
        given = {word(name): value for name, value in given.items()}
        if isinstance(version := given.get("version"), int) and version > FORMAT:
            raise ValueError("a newer Ensemble wrote it. Upgrade this one")
        players = given.get("players", [])
        if not isinstance(players, list | tuple) or len(players) > SEATS:
            raise ValueError(f"players: write up to {SEATS}, each under its own [[players]]")
        padded: list[object] = [*players] + [{}] * (SEATS - len(players))
        filled = [
            usual_seat(seat) | player if isinstance(player, dict) else player
            for seat, player in enumerate(padded)
        ]
        return given | {"players": filled, "version": FORMAT}

    @model_validator(mode="after")
    def _one_seat_each(self) -> Self:
        devices = [player.device for player in self.players if player.device]
        if twice := [device for device in devices if devices.count(device) > 1]:
            raise ValueError(f"two players have the device {twice[0]!r}. Give each their own")
        return self

    def with_player(self, seat: int, changes: dict[str, Any]) -> "Setup":
        """A copy with one seat changed."""
        players = [player.model_dump() for player in self.players]
        players[seat] |= changes
        return self.changed({"players": players})


def read_setup(path: Path | str) -> Setup:
    """The set-up in a file. The files that it names are found from its own folder."""
    setup = Setup.checked(read_toml(Path(path)), str(path))

    def found(name: str | None) -> str | None:
        return name and str((Path(path).parent / Path(name).expanduser()).absolute())

    players = [
        player.model_dump()
        | {
            "model": found(player.model),
            "sounds": {
                gesture: found(sound) if sound.lower().endswith(SOUND_FILES) else sound
                for gesture, sound in player.sounds.items()
            },
        }
        for player in setup.players
    ]
    return setup.changed({"model": found(setup.model), "players": players}, str(path))


def write_setup(setup: Setup, path: Path) -> None:
    """Save a set-up."""
    fields = {"version": FORMAT} | setup.model_dump(exclude_none=True)
    write_whole(path, tomli_w.dumps(fields).encode())
