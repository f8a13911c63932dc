"""A visit: all that one person did in one session, on however many devices."""

from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from typing import Any, Generic, TypeVar

from ensemble.store.events import Event

Fields = dict[str, Any]
E = TypeVar("E", bound=Event)


@dataclass(frozen=True)
class Wearing:
    """One stretch in which one person wore one device."""

    id: str
    device: str
    joined: float


@dataclass(frozen=True)
class Visit:
    """A person's share of a session. Each guest's stretch is a visit of its own."""

    session: str
    started: float
    ended: float
    zone_s: int
    """The place's seconds east of UTC at the time, so that a report reads the same anywhere."""
    person: str | None
    name: str
    wearings: tuple[Wearing, ...]
    measures: Fields
    """As they were last worked out, and empty if they never were."""
    measured_until: float | None

    @property
    def when(self) -> datetime:
        """Its start on the wall clock of its place."""
        return self.local(self.started)

    def local(self, system_time: float) -> datetime:
        """A moment on the wall clock of its place."""
        utc = datetime.fromtimestamp(system_time, UTC).replace(tzinfo=None)
        return utc + timedelta(seconds=self.zone_s)

    @property
    def wearers(self) -> list[str]:
        """The ids that its events and motion are kept under."""
        return [wearing.id for wearing in self.wearings]


@dataclass(frozen=True)
class Result(Generic[E]):
    """How one run of an activity went, as the activity reported it."""

    name: str
    when: datetime
    """When it was reported, which is at its end, on the wall clock of its place."""
    event: E
