"""Takes in what devices say, keeps their links, and gives them seats."""

import math
from typing import TYPE_CHECKING

from ensemble.links import wire
from ensemble.links.link import Link
from ensemble.links.wire import BrokenMessageError, Heart, Motion, Pong, Seat, Status
from ensemble.notices import notice
from ensemble.room.devices import MOST_DEVICES, Device
from ensemble.room.listener import Listener

if TYPE_CHECKING:
    from ensemble.room.room import Room

RECONNECT_S = 8.0
"""How long devices are given to be heard again, after the room itself could not hear them."""
_SAME_NEWS_S = 5.0
_WORD_EVERY_S = 2.0
_CHANGES = {"live": "is back", "stale": "has gone quiet", "gone": "has left"}


class Reception:
    """The room's side of every device's protocol."""

    def __init__(self, room: "Room") -> None:
        self.dropped = 0
        """How many messages could not be used."""
        self._room = room
        self._departed: dict[str, Link] = {}
        """The links of devices that have left, whose clocks tell a backlog if they come back."""
        self._keeps_seats_until = -math.inf

    def keep_seats(self, now: float) -> None:
        """The room cannot hear its devices just now, so none is taken to have left."""
        self._keeps_seats_until = now + RECONNECT_S

    def receive(self, topic: str, payload: bytes) -> None:
        """Take one message. A broken one is dropped and counted."""
        room = self._room
        name, leaf = room.topics.split(topic) or ("", "")
        if leaf not in wire.LEAVES:
            return
        try:
            message = wire.decode(payload, wire.LEAVES[leaf])
        except BrokenMessageError as error:
            self.drop(name, f"{leaf}: {error}")
            return
        if name not in room.devices:
            if isinstance(message, Pong) or message == Status(online=False):
                return
            self._admit(name)
        device = room.devices[name]
        match message:
            case Motion():
                self._motion(name, device, message)
            case Heart():
                device.link.heard(room.now)
                room.events.tell(
                    lambda each: each.on_heart(name, message, room.now), piece_rests=True
                )
            case Status():
                device.link.told(message)
                if plays := message.plays:
                    room.events.tell(lambda listener: listener.on_wish(name, plays))
            case Pong():
                device.link.pong(message, room.now)

    def drop(self, name: str, problem: str, *, quietly: bool = False) -> None:
        """Count a message that could not be used."""
        self.dropped += 1
        if name in self._room.devices:
            self._room.devices[name].link.drop(problem)
        elif self.dropped % 100 == 1 and not quietly:
            text = f"A message from {name} was dropped: {problem}."
            plain = "A device sent something that Ensemble cannot read."
            self._room.say(notice("broken_message", text, plain, device=name, problem=problem))

    def work(self) -> bool:
        """Give each device with samples waiting one turn, and say whether any still wait."""
        for name, device in self._room.devices.items():
            if count := device.turn():
                self._listen(name, device, count)
        return any(device.waiting for device in self._room.devices.values())

    def look_after(self, name: str, device: Device) -> None:
        """Notice that a device has gone quiet or left, and send it what is due."""
        room = self._room
        state = "live" if device.waiting else device.link.state(room.now)
        if state == "gone" and room.now < self._keeps_seats_until:
            state = "stale"
        if state != device.state and device.moves:
            self._say_of(name, f"device_{state}", _CHANGES[state])
        device.state = state
        if state == "gone":
            self._departed[name] = room.devices.pop(name).link
            if len(self._departed) > MOST_DEVICES:
                del self._departed[next(iter(self._departed))]
            room.events.tell(lambda listener: listener.on_restart(name))
            if name in room.seats.players:
                room.seats.leave(name)
                room.changed()
            return
        if ping := device.link.ping(room.now):
            room.send(name, ping)
        if device.moves:
            self._offer_seat(name, device)

    def plainly_called(self, device: str) -> str:
        """A device as the therapist knows it, which is never by its id."""
        seats = self._room.seats
        if part := seats.part_of(device):
            return part.settings.name
        member = seats.members.get(device)
        return member.name if member else "The watch that was waiting"

    def _admit(self, name: str) -> None:
        devices = self._room.devices
        if len(devices) >= MOST_DEVICES:
            del devices[next(known for known in devices if known not in self._room.seats.players)]
        if link := self._departed.pop(name, None):
            link.resume(self._room.now)
        link = link or Link(self._room.now)
        devices[name] = Device(link, epoch=link.epoch)

    def _motion(self, name: str, device: Device, message: Motion) -> None:
        now = self._room.now
        if device.is_stale(message, now) and self._room.hurried:
            device.link.heard(now)
            self._room.lose("a device's samples")
            return
        samples = device.link.motion(message, now)
        if device.epoch != device.link.epoch:
            self._follow_anew(name, device)
        if not samples:
            return
        if not device.moves:
            device.moves = True
            self._offer_seat(name, device)
        at_once = not self._room.hurried and device.in_time(samples, now) and not device.waiting
        if device.full:
            device.link.drop("it sends faster than the room can listen")
            self._room.lose("a device's samples")
            return
        device.queue(samples)
        if at_once:
            self._listen(name, device)

    def _follow_anew(self, name: str, device: Device) -> None:
        room = self._room
        device.epoch = device.link.epoch
        device.waiting.clear()
        room.events.tell(lambda listener: listener.on_restart(name))
        if room.now - device.last_jump > _SAME_NEWS_S:
            text = f"The clock of {self._called(name)} jumped, and is being followed anew."
            whose = self.plainly_called(name)
            plain = f"{whose}: the watch lost its timing for a moment, and has found it again."
            room.say(notice("clock_jumped", text, plain, device=name))
        device.last_jump = room.now

    def _listen(self, name: str, device: Device, batches: int = 1) -> None:
        samples, now = self._room.wearing.put_right(name, device.take(batches)), self._room.now
        paused = self._room.paused

        def pass_on(listener: Listener) -> None:
            if not (paused and listener.rests):
                listener.on_motion(name, samples, now)

        self._room.events.tell(pass_on)

    def _offer_seat(self, name: str, device: Device) -> None:
        room, seats = self._room, self._room.seats
        first_word = not device.next_word
        if name not in seats.players and seats.join(name):
            room.changed()
            self._say_of(name, "device_joined", "has joined")
            device.next_word = room.now
        if room.now < device.next_word:
            return
        device.next_word = room.now + _WORD_EVERY_S
        if part := seats.part_of(name):
            own, role = part.settings, "" if room.paused else room.role_of(name)
            goal = room.goal_of(name)
            seat = Seat(True, own.name, plays=own.plays, role=role, goal=goal, paused=room.paused)
            room.send(name, seat)
            return
        why = seats.why_no_seat()
        if first_word:
            text, plain = (
                f"{name} has no seat. {why.text}",
                f"Another watch is waiting. {why.plain}",
            )
            room.say(notice(why.code, text, plain, device=name))
        room.send(name, Seat(playing=False, reason=why.text, paused=room.paused))

    def _say_of(self, device: str, code: str, what: str) -> None:
        text, plain = f"{self._called(device)} {what}.", f"{self.plainly_called(device)} {what}."
        self._room.say(notice(code, text, plain, device=device))

    def _called(self, device: str) -> str:
        part = self._room.seats.part_of(device)
        if part and device in self._room.seats.members:
            return part.settings.name
        return f"{part.settings.name} ({device})" if part else device
