"""What the room asks of every phone app that speaks a format of its own."""

from collections.abc import Iterable
from dataclasses import dataclass

BREAK_S = 2.0
"""A longer silence ends a recording, for an app that does not number its recordings."""
_MOST_NAMED, _LONGEST_NAME = 3, 60


@dataclass(frozen=True)
class Advice:
    """What to put right in an app. The therapist is told once of each subject."""

    subject: str
    text: str


class App:
    """One phone's stream."""

    @property
    def advice(self) -> Advice | None:
        """Why it does not play as it should, if it does not."""
        return None

    @property
    def reading(self) -> object:
        """How its values are being turned into ours. It changes whenever their signs may have."""
        return None


def no_acceleration(sent: Iterable[str], cure: str) -> Advice:
    """The advice for an app that sends only other things."""
    return Advice("unknown", f"sends {listed(sent)}, but no acceleration. {cure}")


def listed(names: Iterable[str]) -> str:
    """A few of the names that a phone has sent, made short and fit to print."""
    plain = ["".join(filter(str.isprintable, name))[:_LONGEST_NAME] for name in names]
    return ", ".join(plain[:_MOST_NAMED]) + (" and more" if len(plain) > _MOST_NAMED else "")
