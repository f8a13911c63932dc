"""The room's clock."""

import time


class Clock:
    """Unix seconds that run steadily, even when the system's clock is stepped.

    Another process on the machine reads the same clock by adding `offset` to its `perf_counter`.
    """

    def __init__(self, offset: float | None = None) -> None:
        self.offset = time.time() - time.perf_counter() if offset is None else offset

    def __call__(self) -> float:
        """The time now."""
        return time.perf_counter() + self.offset
