"""How long one player's gestures take to be decided, learnt as they play."""

from collections import deque

from ensemble.gestures.gesture import Model

_TRANSPORT_S = 0.05
"""What the lag allows for a batch to fill, cross the network and reach the sound process."""
_KEPT, _ENOUGH = 30, 6
_ONE_LATE_IN = 20
_LONGEST_S = 3.0


class Lag:
    """Covers all of a player's recent notes but for the odd slow one."""

    def __init__(self, model: Model) -> None:
        self.model = model
        self.seconds = model.delay_s + _TRANSPORT_S
        """At first the model's own usual delay, and then this player's."""
        self._needed: deque[float] = deque(maxlen=_KEPT)

    def learn(self, needed_s: float, *, may_fall: bool = True) -> None:
        """Take the time from a gesture's own step until its note could first have sounded."""
        self._needed.append(min(max(needed_s, 0), _LONGEST_S))
        slowest_first = sorted(self._needed, reverse=True)
        covering = slowest_first[len(self._needed) // _ONE_LATE_IN]
        known = may_fall and len(self._needed) >= _ENOUGH
        self.seconds = covering if known else max(self.seconds, covering)
