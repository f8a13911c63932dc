"""Numbers and dates, as a sentence has them."""

from collections.abc import Sequence
from datetime import datetime

_POINTS_PER_M_S2 = 10


def counted(number: float, one: str, many: str = "") -> str:
    """`1 repetition`, `2 repetitions` or `2.5 minutes`."""
    return f"{number:,g} {one if number == 1 else many or one + 's'}"


def times(number: int) -> str:
    """`once`, `twice` or `3 times`."""
    return {1: "once", 2: "twice"}.get(number, f"{number} times")


def listed(items: Sequence[str]) -> str:
    """`a`, `a and b` or `a, b and c`."""
    return " and ".join(filter(None, (", ".join(items[:-1]), *items[-1:])))


def duration(seconds: float) -> str:
    """Seconds within the first minute, then minutes to a tenth."""
    if round(seconds) < 60:
        return counted(round(seconds), "second")
    return counted(round(seconds / 60, 1), "minute")


def day(when: datetime) -> str:
    """`3 March 2026`, which reads the same in every country."""
    return f"{when.day} {when:%B %Y}"


def moment(when: datetime) -> str:
    """`3 March 2026, 14:05`."""
    return f"{day(when)}, {when:%H:%M}"


def points(acceleration: float) -> float:
    """An acceleration as a score, for readers who only compare it with an earlier one."""
    return round(_POINTS_PER_M_S2 * acceleration, 1)
