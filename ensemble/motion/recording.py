"""Acceleration over time, in the units and axes that the whole project uses."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Singles = NDArray[np.float32]
Ints = NDArray[np.int64]

G = 9.80665
GAP_S = 0.5
"""A longer silence than this ends a movement; a shorter one is bridged."""


@dataclass(frozen=True, eq=False)
class Recording:
    """Samples at rising times `t` in s, with `acc` in m/s² and perhaps `gyro` in °/s.

    The axes are right-handed: +y toward the hand and +z out of the watch's face.
    """

    t: Floats
    acc: Floats
    gyro: Floats | None = None

    @classmethod
    def at_rate(cls, acc: Floats, hz: float, start: float = 0.0) -> "Recording":
        """Evenly spaced samples."""
        return cls(start + np.arange(len(acc)) / hz, acc)

    @classmethod
    def join(cls, parts: "list[Recording]") -> "Recording":
        """One recording from parts that already follow each other in time."""
        gyros = [part.gyro for part in parts if part.gyro is not None]
        return cls(
            np.concatenate([part.t for part in parts]),
            np.concatenate([part.acc for part in parts]),
            np.concatenate(gyros) if len(gyros) == len(parts) else None,
        )

    def __len__(self) -> int:
        return len(self.t)

    def __getitem__(self, which: slice | NDArray[np.bool_] | Ints) -> "Recording":
        gyro = None if self.gyro is None else self.gyro[which]
        return Recording(self.t[which], self.acc[which], gyro)

    @property
    def seconds(self) -> float:
        """The time from the first sample to the last."""
        return float(self.t.item(-1) - self.t.item(0))

    @property
    def hz(self) -> float:
        """The mean sample rate, leaving out gaps."""
        steps = np.diff(self.t)
        if not len(steps):
            return 0.0
        return float(1 / steps[steps <= 2.5 * np.quantile(steps, 0.9)].mean())

    @property
    def gravity(self) -> bool:
        """Whether gravity is in the signal, judged from its mean over each second."""
        second = (self.t - self.t[0]) // 1
        first = np.flatnonzero(np.append(True, second[1:] != second[:-1]))
        counts = np.diff(first, append=len(self))
        means = np.add.reduceat(self.acc, first) / counts[:, None]
        return bool(counts[np.linalg.norm(means, axis=1) > 0.55 * G].sum() > len(self) / 2)

    def shifted(self, by_s: float) -> "Recording":
        """The same samples, `by_s` later."""
        return Recording(self.t + by_s, self.acc, self.gyro)


class Growing:
    """A recording that is added to in parts, and never needs the memory of a second copy."""

    def __init__(self) -> None:
        self._t, self._acc, self._gyro = bytearray(), bytearray(), bytearray()

    def add(self, part: Recording) -> None:
        """Put these samples at the end."""
        for held, values in ((self._t, part.t), (self._acc, part.acc), (self._gyro, part.gyro)):
            if values is not None:
                held += np.ascontiguousarray(values, np.float64).tobytes()

    def recording(self) -> Recording:
        """All the samples. It has rotation if every part had."""
        acc, gyro = (np.frombuffer(held).reshape(-1, 3) for held in (self._acc, self._gyro))
        return Recording(np.frombuffer(self._t), acc, gyro if len(gyro) == len(acc) else None)
