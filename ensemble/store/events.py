"""The stored events, as tagged structs. A row's `kind` is the tag, and its `fields` the rest.

An activity can define its own by subclassing `Event` in its folder. A field that a release did
not store needs a default. The bounds are those beyond which a reader could not use the event.
"""

import json
from typing import Annotated, Any, Self

import msgspec
from msgspec import UNSET, Meta, UnsetType

from ensemble.music.notes import ANSWER, Held, Mark, Note

Number = Annotated[float, Meta(ge=-1e12, le=1e12)]
"""A float that is finite."""
Count = Annotated[int, Meta(ge=0, le=10**9)]
_Share = Annotated[float, Meta(ge=0, le=100)]
_Positive = Annotated[float, Meta(ge=1e-6, le=1e6)]
_Seat = Annotated[int, Meta(ge=0, le=4)]
_Plot = Annotated[list[list[Number]], Meta(min_length=2, max_length=2)]
"""The x values, and the y values."""
_TAG = "event"


class Event(msgspec.Struct, frozen=True, tag_field=_TAG):
    """Something that a wearer did. Each subclass names its kind with `tag=`."""

    @classmethod
    def kind(cls) -> str:
        """What it is stored under."""
        return str(cls.__struct_config__.tag)

    @classmethod
    def decode(cls, stored: str | bytes) -> Self | None:
        """The event in a row's JSON, or none if that is damaged. Unknown fields are passed over."""
        try:
            return msgspec.convert(json.loads(stored), cls)
        except (ValueError, TypeError, RecursionError, msgspec.ValidationError):
            return None

    def fields(self) -> dict[str, Any]:
        """What is stored of it."""
        fields: dict[str, Any] = msgspec.to_builtins(self, enc_hook=float)
        del fields[_TAG]
        return fields


class NoteEvent(Event, frozen=True, tag="note", kw_only=True, omit_defaults=True):
    """A `Note`, with how it was mixed and how it lay against the beat."""

    gesture: str
    confidence: Number
    strength: _Share
    pitch: int | None
    moved_at: Number
    sounds_at: Number
    instrument: str
    sound: str
    seat: _Seat
    beat: Number | None = None
    late: bool = False
    cued_at: Number | None = None
    plays: str = "gestures"
    seconds: Number | None = None
    held: bool = False
    mark: Mark = ANSWER
    volume: _Share
    """It is 0 for a muted player, and in a silenced room."""
    pan: Number
    tempo: _Positive
    off_s: Number | None = None
    """How late the accent was, where the player had a beat or a cue to follow."""
    period_s: _Positive | None = None
    """The length of the step that `off_s` was taken against."""
    clock_s: Number | UnsetType | None = UNSET
    """The uncertainty of the device's clock. It is stored with `off_s`, as null if unknown."""

    def note(self) -> Note:
        """The note as it was played."""
        return msgspec.convert(self.fields() | {"device": ""}, Note)


class MissEvent(Event, frozen=True, tag="miss"):
    """A movement that played no note."""

    reason: str


class HeldEvent(Event, frozen=True, tag="hold"):
    """About a second of a held note. As in the room, one that is not renewed in time has ended."""

    at: Number
    seat: _Seat
    instrument: str
    volume: _Share
    pan: Number
    tempo: _Positive
    points: list[tuple[int, int, int]]
    """Each renewal's milliseconds since `at`, MIDI pitch in cents, and level in thousandths."""

    def renewals(self) -> list[Held]:
        """The note as it was played."""
        return [
            Held("", self.seat, self.at + ms / 1000, self.instrument, cents / 100, level / 1000)
            for ms, cents, level in self.points
        ]


class RepetitionEvent(Event, frozen=True, tag="repetition"):
    """One whole movement, out and back."""

    degrees: Number | None
    on_target: bool
    plays: str


IMPROVISED = "improvise"
"""The `how` of an improvisation, which is kept as a song is."""


class SongEvent(Event, frozen=True, tag="song"):
    """A player's share of one playing of a song."""

    title: str
    how: str
    notes: Count
    since: Number
    """When the song began, which tells one playing from another."""
    until: Number


class BandStrike(msgspec.Struct, frozen=True, tag="Strike"):
    """The sound's `Strike` as it is stored, which must hold however that one changes."""

    at: Number
    channel: Annotated[int, Meta(ge=0, le=7)]
    sound: str
    pitch: int | None = None
    strength: _Share = 1.0
    seconds: Number | None = None


class BandEvent(Event, frozen=True, tag="band"):
    """All of a song that no player played, up to where this player left it."""

    since: Number
    until: Number
    strikes: list[BandStrike]


class RoutineEvent(Event, frozen=True, tag="routine", kw_only=True):
    """A player's share of a routine. Version 1 of the store kept no title and no times."""

    title: str = ""
    right: Count
    steps: Count
    since: Number | None = None
    until: Number | None = None


class PassingEvent(Event, frozen=True, tag="passing"):
    """The wearer had their name only for a moment. If they did nothing, that is no visit."""

    seconds: Number


class WalkEvent(Event, frozen=True, tag="walk"):
    """The figures of docs/engineers/walk.md. Those that need more steps are none."""

    steps: Count
    cadence: Number | None
    variability_pct: Number | None
    symmetry_pct: Number | None
    angle_mean_deg: Number
    angle_sd_deg: Number
    baseline_mean_deg: Number | None
    baseline_sd_deg: Number | None
    left: _Plot
    right: _Plot
    lean: _Plot
    is_baseline: bool = False
    """Whether it was kept as the walker's baseline. Releases stored none of these three."""
    beat: str | None = None
    """The steady beat that was on for longest: `heard`, `felt`, `both`, or `off` if none ever was."""
    beat_per_min: Number | None = None


class PaceEvent(Event, frozen=True, tag="pace", kw_only=True):
    """A workout, with a point for each ten seconds."""

    title: str
    minutes: Number
    kcal: Count
    error_bpm: Number | None
    no_signal_s: Count | None = None
    """Version 1 of the store did not keep it."""
    minute: list[Number]
    actual: list[Number | None]
    plan: list[Number]
    steps: Count
    response: Number
    """The heart's response to cadence, as it was known after this workout."""


class CheckEvent(Event, frozen=True, tag="check"):
    """Each exercise's figure in a self-check, or none where it was not seen."""

    reach: Number | None = None
    drink: Number | None = None
    turn: Number | None = None
    still: Number | None = None
