"""Sums a pool of voices, at next to no cost for those that are silent."""

import pyo

_GROUP = 6


class Bus:
    """pyo adds up a stopped voice like any other, so voices are summed in groups that can stop too."""

    def __init__(self, outs: list[pyo.PyoObject]) -> None:
        groups = [pyo.Mix(outs[first : first + _GROUP]) for first in range(0, len(outs), _GROUP)]
        self.out = pyo.Mix(groups)
        self._wrappers = groups
        self._groups = [group.getBaseObjects()[0] for group in groups]
        self._whole = self.out.getBaseObjects()[0]
        self._group_of = {id(out): place // _GROUP for place, out in enumerate(outs)}
        self._sounding: list[set[int]] = [set() for _ in groups]
        for part in (*self._groups, self._whole):
            part.stop(0)

    def join(self, out: pyo.PyoObject) -> None:
        """Let a voice be heard, from the coming block on."""
        group = self._group_of[id(out)]
        if not self._sounding[group]:
            self._groups[group].play(0, 0)
            self._whole.play(0, 0)
        self._sounding[group].add(id(out))

    def leave(self, out: pyo.PyoObject) -> None:
        """A voice has stopped."""
        group = self._group_of[id(out)]
        self._sounding[group].discard(id(out))
        if not self._sounding[group]:
            self._groups[group].stop(0)
        if not any(self._sounding):
            self._whole.stop(0)
