"""What the therapist is told."""

from collections import Counter, deque

from ensemble.notices import Notice, notice

_AGAIN_S = 30.0


class News:
    """The latest notices, and a count of everything that had to be dropped."""

    def __init__(self) -> None:
        self.latest: deque[tuple[float, Notice]] = deque(maxlen=20)
        self.count = 0
        """How many notices there have been in all."""
        self.lost: Counter[str] = Counter()
        self._said_at: dict[str, float] = {}

    def say(self, said: Notice, now: float) -> None:
        """Add a notice."""
        self.latest.append((now, said))
        self.count += 1

    def say_seldom(self, subject: str, said: Notice, now: float) -> bool:
        """Add a notice, unless there has just been one on this subject, and say which."""
        due = subject not in self._said_at or now - self._said_at[subject] > _AGAIN_S
        if due:
            self._said_at[subject] = now
            self.say(said, now)
        return due

    def lose(self, what: str, count: int, now: float) -> None:
        """Count things that found a queue full, and say so."""
        if count:
            self.lost[what] += count
            text = f"The room could not keep up, and has dropped {what}: {self.lost[what]} so far."
            self.say_seldom(what, notice("dropped", text, what=what, count=self.lost[what]), now)
