"""The transport: how the beat runs and in what key, as the therapist or a piece chooses."""

from collections.abc import Collection
from dataclasses import dataclass
from typing import Annotated, Literal

from pydantic import BeforeValidator, Field, field_validator

from ensemble.music.grid import BEATS_IN_BAR, FASTEST, SLOWEST
from ensemble.music.scales import KEYS, SCALES, pitch_class
from ensemble.settings import Settings, one_of, word

GRIDS = {"quarters": 1, "eighths": 2, "triplets": 3, "sixteenths": 4}
"""The steps in a beat."""
Mode = Literal["free", "sync"]
_LENT = ("mode", "tempo", "grid", "key", "scale", "pulse", "vibrate")


@dataclass(frozen=True)
class Loan:
    """How a piece wants the beat. A field of the transport that it leaves out stays the therapist's."""

    mode: Mode | None = None
    tempo: float | None = None
    grid: str | None = None
    key: str | None = None
    scale: str | None = None
    pulse: bool | None = None
    vibrate: bool | None = None
    click: str | None = None
    """A sound for every beat, in place of the usual pulse."""
    felt_by_all: bool = False
    """Whether devices with no seat are cued too."""
    bar: int = BEATS_IN_BAR
    on_strokes: tuple[str, ...] = ()
    """Who plays by strokes meanwhile: those on `reach`, and those whose gestures are `untaught`."""
    cues_movements: bool = False
    """Whether players are shown when to move, so that no lag may shorten under them."""

    def asks(self) -> dict[str, object]:
        """The fields of the transport that it sets. A tempo is brought within the room's range."""
        asked = {name: value for name in _LENT if (value := getattr(self, name)) is not None}
        if self.tempo is not None:
            asked["tempo"] = min(max(self.tempo, SLOWEST), FASTEST)
        return asked


class Transport(Settings):
    """The part of a set-up that the beat runs by."""

    mode: Annotated[Mode, BeforeValidator(word)] = "sync"
    tempo: float = Field(default=100, ge=SLOWEST, le=FASTEST)
    grid: str = "eighths"
    lag: int | None = Field(default=None, ge=0, le=16)
    """In grid steps. For all who play gestures. With none, each has the fewest that cover their own delay."""
    key: str = "C"
    scale: Annotated[str, BeforeValidator(lambda name: one_of(name, SCALES))] = "pentatonic"
    pulse: bool | None = None
    vibrate: bool | None = None
    """With none, pulse and vibration are on in sync mode alone."""
    speaker_delay_ms: float = Field(default=0, ge=0, le=500)

    @field_validator("key")
    @classmethod
    def _key(cls, key: str) -> str:
        return KEYS[pitch_class(key)]

    @field_validator("grid", mode="before")
    @classmethod
    def _grid(cls, grid: object) -> str:
        by_note = {str(4 * steps): name for name, steps in GRIDS.items()}
        return one_of(by_note.get(str(grid).strip().removeprefix("1/"), grid), GRIDS)

    def wants(self, choice: bool | None) -> bool:
        """Whether the pulse or the vibration is on."""
        return self.mode == "sync" if choice is None else choice

    def lent(self, loan: Loan, but: Collection[str] = ()) -> "Transport":
        """The transport under a loan, but for the fields that are named."""
        asked = {name: value for name, value in loan.asks().items() if name not in but}
        own = self.model_dump(include=set(Transport.model_fields))
        return Transport.checked(own | asked, "The piece")
