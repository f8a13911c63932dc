"""What the therapist is told."""

from collections import Counter, deque

_AGAIN_S = 30.0


class News:
    """The latest lines, and a count of everything that had to be dropped."""

    def __init__(self) -> None:
        self.latest: deque[tuple[float, str]] = deque(maxlen=20)
        self.count = 0
        """How many lines there have been in all."""
        self.lost: Counter[str] = Counter()
        self._said_at: dict[str, float] = {}

    def say(self, text: str, now: float) -> None:
        """Add a line."""
        self.latest.append((now, text))
        self.count += 1

    def say_seldom(self, subject: str, text: str, now: float) -> None:
        """Add a line, unless one on this subject has just been said."""
        if subject not in self._said_at or now - self._said_at[subject] > _AGAIN_S:
            self._said_at[subject] = now
            self.say(text, now)

    def lose(self, what: str, count: int, now: float) -> None:
        """Count things that found a queue full, and say so."""
        if count:
            self.lost[what] += count
            text = f"The room could not keep up, and has dropped {what}: {self.lost[what]} so far."
            self.say_seldom(what, text, now)
