"""What is known of one wearer in one session."""

from dataclasses import dataclass, field
from datetime import UTC, datetime, timedelta
from typing import Any

Fields = dict[str, Any]


@dataclass(frozen=True)
class Result:
    """How one run of an activity went, as the activity reported it."""

    name: str
    when: datetime
    fields: Fields


@dataclass(frozen=True)
class Visit:
    """One wearer's share of a session, as a report needs it."""

    session: str
    started: float
    zone_s: int
    """The place's seconds east of UTC at the time, so that a report reads the same anywhere."""
    name: str
    measures: Fields
    activities: list[tuple[str, Fields]] = field(default_factory=list)
    """Each walk, workout and self-check, with its results."""

    @property
    def when(self) -> datetime:
        """Its start on the wall clock of its place."""
        utc = datetime.fromtimestamp(self.started, UTC).replace(tzinfo=None)
        return utc + timedelta(seconds=self.zone_s)


def results_of(visits: list[Visit], kind: str) -> list[Result]:
    """The results of one kind."""
    return [Result(v.name, v.when, f) for v in visits for what, f in v.activities if what == kind]
