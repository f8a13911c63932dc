"""Play, the main activity: who sits where, and the note that each gesture becomes."""

from dataclasses import dataclass

from ensemble.gestures.gesture import Gesture, Listener, Miss
from ensemble.links.sync import ClockSync
from ensemble.motion.recording import Recording
from ensemble.music.grid import Grid
from ensemble.music.notes import Note
from ensemble.room.score import Score
from ensemble.room.setup import GRIDS, SEATS
from ensemble.sound.commands import LEAD_S


@dataclass
class Player:
    """A device in a seat."""

    device: str
    seat: int
    listener: Listener
    notes: int = 0
    late: int = 0
    last: Note | None = None
    last_miss: tuple[float, str] | None = None


class Play:
    """Is fed samples and gives notes. It reads no clock, socket or file."""

    def __init__(self, score: Score, origin: float) -> None:
        self.score = score
        self.grid = Grid(score.setup.tempo, GRIDS[score.setup.grid], origin)
        self.players: dict[str, Player] = {}
        self._last_in_seat: list[str | None] = [None] * SEATS

    @property
    def lag(self) -> int:
        """The steps from a movement to its note in sync mode."""
        chosen = self.score.setup.lag
        return self.grid.steps_to_cover(self.score.delay_s) if chosen is None else chosen

    def change(self, score: Score, at: float) -> None:
        """Take a new set-up. A new tempo starts from the time `at`."""
        old, self.score = self.score, score
        self.grid = self.grid.changed(score.setup.tempo, GRIDS[score.setup.grid], at)
        kept = {part.player.device: seat for seat, part in enumerate(score.parts)}
        for player in list(self.players.values()):
            part = score.parts[player.seat]
            if part.player.device not in (None, player.device) or (
                kept.get(player.device, player.seat) != player.seat
            ):
                self.leave(player.device)
            elif part.model is old.parts[player.seat].model:
                player.listener.body = part.player.body
            else:
                self.restart(player.device)

    def join(self, device: str) -> Player | None:
        """Seat a device: where it is named, else where it sat before, else in the first free seat."""
        taken = {player.seat for player in self.players.values()}
        kept = [part.player.device for part in self.score.parts]
        free = [seat for seat in range(SEATS) if seat not in taken and kept[seat] in (None, device)]
        if not free:
            return None
        before = self._last_in_seat
        seat = min(free, key=lambda s: (kept[s] != device, before[s] != device, bool(before[s])))
        before[seat] = device
        self.players[device] = Player(device, seat, self._listener(seat))
        return self.players[device]

    def why_no_seat(self) -> str:
        """What to tell a device that `join` turned away."""
        if len(self.players) == SEATS:
            return "The room is full: five can play at once. You will join when someone leaves."
        return "The free seats are kept for other devices. Ask the therapist to give you one."

    def leave(self, device: str) -> None:
        """Free the device's seat."""
        self.players.pop(device, None)

    def restart(self, device: str) -> None:
        """Forget the device's movement so far."""
        if player := self.players.get(device):
            player.listener = self._listener(player.seat)

    def feed(
        self, player: Player, samples: Recording, sync: ClockSync, now: float
    ) -> list[Note | Miss]:
        """What these samples decide, with times on the room's clock."""
        return [
            self.note(player, found, sync.to_room(found.accent), now)
            if isinstance(found, Gesture)
            else Miss(sync.to_room(found.start), sync.to_room(found.end), found.reason)
            for found in player.listener.feed(samples)
        ]

    def note(self, player: Player, gesture: Gesture, moved_at: float, now: float) -> Note:
        """The note for a gesture whose accent fell at `moved_at`."""
        sound = self.score.parts[player.seat].sounds[gesture.label]
        beat, late, sounds_at = None, False, now
        if self.score.setup.mode == "sync":
            beat, late = self.grid.place(moved_at, self.lag, now + LEAD_S)
            sounds_at = self.grid.time_of(beat)
        return Note(
            device=player.device,
            gesture=gesture.label,
            confidence=gesture.confidence,
            strength=gesture.strength,
            pitch=sound.pitch(self.score.scale),
            moved_at=moved_at,
            sounds_at=sounds_at,
            instrument=sound.instrument,
            sound=sound.name,
            seat=player.seat,
            beat=beat,
            late=late,
        )

    def _listener(self, seat: int) -> Listener:
        part = self.score.parts[seat]
        return part.model.listener(part.player.body)
