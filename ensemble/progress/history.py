"""What is known of one wearer in one session."""

from dataclasses import dataclass, field
from typing import Any

Fields = dict[str, Any]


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
