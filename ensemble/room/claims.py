"""Claims on devices: a claimed device's movements go to its claimant, and play no notes."""

from collections.abc import Callable, Collection, Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING, TypeVar

from ensemble.errors import EnsembleError
from ensemble.room.listener import Listener, View

if TYPE_CHECKING:
    from ensemble.room.room import Room


class Claimant(Listener):
    """Something that goes on in a room for a while. A fault ends it, and so does a handover."""

    kind = ""
    """Its key among the state's `views`. Only one of a kind goes on at a time."""
    claims: frozenset[str] = frozenset()
    page: str | None = None
    """The console's page that holds it, and with which it ends."""
    gives_way = False
    """Whether another claim may end it, since nothing would be lost."""

    def view(self, now: float) -> View | None:
        """What the console shows of it."""
        return None


_Kind = TypeVar("_Kind", bound=Claimant)


class Claims:
    """The claimants that go on beside the piece, such as a recording or a self-check."""

    def __init__(self, room: "Room") -> None:
        self.held: tuple[Claimant, ...] = ()
        self._room = room

    def holder(self, device: str) -> Claimant | None:
        """The piece or the claimant that has a device. There is never more than one."""
        piece = self._room.slot.piece
        if piece and device in piece.claims:
            return piece
        return next((each for each in self.held if device in each.claims), None)

    def find(self, kind: type[_Kind]) -> _Kind | None:
        """The claimant of this class, if there is one."""
        return next((each for each in self.held if isinstance(each, kind)), None)

    def add(self, claimant: Claimant) -> None:
        """Give a claimant its devices, or say what is in its way."""
        if claimant.rests and self._room.paused:
            raise EnsembleError("The room is paused. Press Go on first.")
        alike = [each for each in self.held if each.kind == claimant.kind]
        holders = [holder for device in claimant.claims if (holder := self.holder(device))]
        if not all(each.gives_way for each in alike):
            raise EnsembleError("Another recording is under way. Wait for it to end.")
        if not all(each.gives_way for each in holders):
            raise EnsembleError("That watch is busy on another page. Let that finish first.")
        self.end_where(lambda each: each in alike or each in holders)
        self.held += (claimant,)

    @contextmanager
    def holding(self, claimant: _Kind) -> Iterator[_Kind]:
        """Have a claim for the length of the block, unless it is ended sooner."""
        self.add(claimant)
        try:
            yield claimant
        finally:
            self.end(claimant)

    def end(self, claimant: Claimant | None) -> None:
        """End a claim, if it still holds."""
        if claimant and claimant in self.held:
            self.held = tuple(each for each in self.held if each is not claimant)
            self._room.events.guarded(claimant, claimant.close)

    def end_where(self, ends: Callable[[Claimant], bool]) -> None:
        """End each claim that meets a condition."""
        for claimant in filter(ends, self.held):
            self.end(claimant)

    def free(self, devices: Collection[str]) -> None:
        """End every claim on these devices."""
        self.end_where(lambda each: not each.claims.isdisjoint(devices))
