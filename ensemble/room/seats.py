"""Who sits where, and whose settings each seat plays with."""

from dataclasses import dataclass, replace

from ensemble.music.notes import Note
from ensemble.notices import Notice, notice
from ensemble.room.lag import Lag
from ensemble.room.members import Member
from ensemble.room.mix import Fader, Master
from ensemble.room.score import Part, Score
from ensemble.room.setup import SEATS, PlayerSetup


@dataclass
class Player:
    """A device in a seat."""

    device: str
    seat: int
    lag: Lag
    notes: int = 0
    late: int = 0
    last: Note | None = None
    last_miss: tuple[float, str] | None = None


class Seats:
    """A member's settings go with their device, to whichever seat it has, and stay in none."""

    def __init__(self, score: Score) -> None:
        self.score = score
        self.players: dict[str, Player] = {}
        self.members: dict[str, Member] = {}
        """Who is confirmed as wearing each device, which outlasts a break in its link."""
        self.parts: list[Part] = list(score.guests)
        self.faders: list[tuple[int, Fader]] = []
        """Changes to seats' channels that are heard already, and have yet to reach their owners."""
        self.masters: list[Master] = []
        """The same, for the whole output."""
        self._own_ways = [guest.settings.plays for guest in score.guests]
        self._on_strokes: tuple[str, ...] = ()
        self._last_in_seat: list[str | None] = [None] * SEATS

    @property
    def ceiling(self) -> float:
        """The share of full scale that the whole output stays under."""
        return (self.masters[-1] if self.masters else self.score.setup).ceiling

    def delay_s(self, seat: int) -> float:
        """How long after its step a movement in this seat can be sure to sound."""
        part, device = self.parts[seat], self.device_in(seat)
        if part.settings.plays != "gestures":
            return 0.0
        return (self.players[device].lag if device else Lag(part.model)).seconds

    def device_in(self, seat: int) -> str | None:
        """The device that has a seat."""
        return next((p.device for p in self.players.values() if p.seat == seat), None)

    def member_in(self, seat: int) -> Member | None:
        """The person who is confirmed in a seat."""
        return self.members.get(self.device_in(seat) or "")

    def part_of(self, device: str) -> Part | None:
        """What a device plays with, if it has a seat."""
        player = self.players.get(device)
        return self.parts[player.seat] if player else None

    def as_chosen(self, seat: int) -> PlayerSetup:
        """A seat's settings, with the player's own way of playing and not the piece's."""
        return self.parts[seat].settings.model_copy(update={"plays": self._own_ways[seat]})

    def change(self, score: Score) -> None:
        """Take a new set-up. A device that it wants in another seat gives up its own."""
        self.score = score
        kept_for = [guest.device for guest in score.setup.players]
        for player in list(self.players.values()):
            wanted_elsewhere = player.device in kept_for or kept_for[player.seat] is not None
            if wanted_elsewhere and kept_for[player.seat] != player.device:
                del self.players[player.device]
        self.cast()

    def join(self, device: str) -> Player | None:
        """Seat a device: where it is named, else where it sat before, else in the first free seat."""
        kept_for = [guest.device for guest in self.score.setup.players]
        free = [s for s in range(SEATS) if not self.device_in(s) and kept_for[s] in (None, device)]
        if not free:
            return None
        before = self._last_in_seat
        seat = min(
            free, key=lambda s: (kept_for[s] != device, before[s] != device, bool(before[s]))
        )
        if before[seat] not in (None, device):
            self._mute(seat, on=False)
        before[seat] = device
        self.players[device] = Player(device, seat, Lag(self.parts[seat].model))
        self.cast()
        return self.players[device]

    def move(self, device: str, seat: int) -> None:
        """Give a device this seat, in exchange with any member there. Guests and kept seats stay."""
        if seat not in range(SEATS):
            return
        player, other = self.players[device], self.device_in(seat)
        kept = any(self.score.setup.players[each].device for each in (seat, player.seat))
        if kept or (other and other not in self.members):
            return
        muted = [self.score.setup.players[each].mute for each in (player.seat, seat)]
        self._mute(seat, on=muted[0])
        self._mute(player.seat, on=muted[1] and bool(other))
        if other:
            self.players[other].seat = player.seat
        self._last_in_seat[player.seat], self._last_in_seat[seat] = other, device
        player.seat = seat
        self.cast()

    def why_no_seat(self) -> Notice:
        """Why `join` turned a device away. Its text is for that device's wearer."""
        if len(self.players) == SEATS:
            full = "The room is full: five can play at once."
            text = f"{full} You will join when someone leaves."
            return notice("room_full", text, f"{full} It will join when somebody leaves.")
        kept = "The free seats are kept for other devices."
        text = f"{kept} Ask the therapist to give you one."
        return notice("seats_kept", text, f"{kept} To free one, press its Settings.")

    def leave(self, device: str) -> None:
        """Free the device's seat."""
        self.players.pop(device, None)
        self.cast()

    def wear(self, device: str, member: Member | None) -> None:
        """Say who wears a device. With none, it is a guest."""
        before, player = self.members.get(device), self.players.get(device)
        if player and before and (not member or member.id != before.id):
            self.players[device] = Player(device, player.seat, Lag(player.lag.model))
            self._mute(player.seat, on=False)
        if member:
            self.members[device] = member
        else:
            self.members.pop(device, None)
        self.cast()

    def unname(self, device: str) -> None:
        """Take a wrong name off a device. It is on the same arm, so this is no handover."""
        self.members.pop(device, None)
        self.cast()

    def put_on_strokes(self, who: tuple[str, ...]) -> bool:
        """Have some players play by strokes for a while, and say whether that is news."""
        before, self._on_strokes = self._on_strokes, who
        if who != before:
            self.cast()
        return who != before

    def _mute(self, seat: int, *, on: bool) -> None:
        """Mute is meant for whoever sat there when it was pressed, and for nobody after them."""
        if self.score.setup.players[seat].mute != on:
            self.score = self.score.mixed(seat, {"mute": on})

    def _as_asked(self, part: Part) -> Part:
        settings = part.settings
        untaught = settings.plays == "gestures" and not (settings.model or self.score.setup.model)
        if ("untaught" if untaught else settings.plays) not in self._on_strokes:
            return part
        return Part.of(settings.changed({"plays": "strokes"}), part.model)

    def cast(self) -> None:
        """Work out anew what each seat plays with."""
        for seat, guest in enumerate(self.score.guests):
            member = self.member_in(seat)
            own = member.part(guest.settings, self.score.model) if member else guest
            self._own_ways[seat] = own.settings.plays
            self.parts[seat] = self._as_asked(own)
        for seat, fader in self.faders:
            settings = self.parts[seat].settings.changed(fader.model_dump(exclude_none=True))
            self.parts[seat] = replace(self.parts[seat], settings=settings)
        for player in self.players.values():
            if player.lag.model is not self.parts[player.seat].model:
                player.lag = Lag(self.parts[player.seat].model)
