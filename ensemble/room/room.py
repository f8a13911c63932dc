"""A room without its sockets: messages and the time go in, messages and sound commands come out."""

import logging
from collections import deque
from collections.abc import Callable
from dataclasses import replace
from typing import Any, TypeVar

from ensemble.gestures.gesture import Miss
from ensemble.links import wire
from ensemble.links.link import Link
from ensemble.links.wire import BrokenMessageError, Heart, Motion, Pong, Seat, Status, Topics
from ensemble.music.notes import Note
from ensemble.room.devices import MOST_DEVICES, Device
from ensemble.room.metronome import CUE_EVERY_S, Metronome, cue
from ensemble.room.observer import Observer
from ensemble.room.play import Play, Player
from ensemble.room.score import Score
from ensemble.sound.commands import BACKING, CHANNELS, PULSE, Command, Level, Load, Silence, Strike

_OLD_S = 1.0
_SAME_NEWS_S = 5.0
_Kind = TypeVar("_Kind", bound=Observer)
_log = logging.getLogger(__name__)


class Room:
    """Joins devices, Play and any observers. The same code runs live and on virtual time."""

    def __init__(
        self,
        score: Score,
        origin: float,
        publish: Callable[[str, bytes], None],
        sound: Callable[[Command], None],
        topics: Topics | None = None,
    ) -> None:
        self.topics = topics or Topics()
        self.play = Play(score, origin)
        self.sound = sound
        self.devices: dict[str, Device] = {}
        self.observers: dict[str, Observer] = {}
        self.news: deque[tuple[float, str]] = deque(maxlen=20)
        self.said = 0
        """How much news there has been in all."""
        self.silenced = False
        self.dropped = 0
        self.now = origin
        """The latest time that the room was told."""
        self._publish = publish
        self._metronome = Metronome()
        self._next_cue = origin
        self._cueing = False
        self.set_sounds()

    def receive(self, topic: str, payload: bytes, now: float) -> None:
        """Take one message. A broken one is dropped and counted."""
        self.now = now
        name, leaf = self.topics.split(topic) or ("", "")
        if leaf not in wire.LEAVES:
            return
        try:
            message = wire.decode(payload, wire.LEAVES[leaf])
        except BrokenMessageError as error:
            self.drop(name, f"{leaf}: {error}")
            return
        if name not in self.devices:
            if isinstance(message, Pong) or message == Status(online=False):
                return
            self._admit(name)
        device = self.devices[name]
        match message:
            case Motion():
                self._motion(name, device, message)
            case Heart():
                device.link.heard(now)
                self._tell(lambda observer: observer.on_heart(name, message, now))
            case Status():
                device.link.told(message)
            case Pong():
                device.link.pong(message, now)

    def drop(self, name: str, problem: str) -> None:
        """Count a message that could not be used."""
        self.dropped += 1
        if name in self.devices:
            self.devices[name].link.drop(problem)
        elif self.dropped % 100 == 1:
            self.say(f"A message from {name} was dropped: {problem}.")

    def work(self, now: float) -> bool:
        """Give each device with samples waiting one turn, and say whether any still wait."""
        self.now = now
        for name, device in self.devices.items():
            for _ in range(device.turn()):
                self._listen(name, device)
        return any(device.waiting for device in self.devices.values())

    def tick(self, now: float) -> None:
        """Do what is due by the clock. Call this every few hundredths of a second."""
        self.now = now
        setup = self.play.score.setup
        for pulse in self._metronome.pulses(self.play.grid, now):
            if setup.wants(setup.pulse) and not self._all_claimed():
                self.strike(pulse)
        for name, device in list(self.devices.items()):
            self._look_after(name, device)
        if now >= self._next_cue:
            self._send_cues()
        self._tell(lambda observer: observer.on_tick(now))

    def change(self, score: Score) -> None:
        """Take a new set-up while playing."""
        self.play.change(score, self.play.grid.time_of(self._metronome.next_beat))
        self.set_sounds()
        self._next_cue = self.now
        for device in self.devices.values():
            device.next_word = self.now

    def silence(self, on: bool) -> None:
        """Stop every sound and vibration until this is undone."""
        self.silenced, self._next_cue = on, self.now
        if on:
            self.sound(Silence())
            self._tell(lambda observer: observer.on_silence())

    def strike(self, strike: Strike) -> None:
        """Play a sound, unless the room is silenced."""
        if not self.silenced:
            self.sound(strike)

    def add(self, name: str, observer: Observer | None) -> None:
        """Put an observer in the place of any other of this name, or with none just remove that."""
        if old := self.observers.pop(name, None):
            old.close()
            for device in old.claims:
                self.play.restart(device)
        if observer:
            self.observers[name] = observer

    def close(self) -> None:
        """Close the observers, the newest first so that the store hears their results."""
        for name in reversed(list(self.observers)):
            self.add(name, None)

    def find(self, kind: type[_Kind]) -> _Kind | None:
        """The observer of this kind, if there is one."""
        return next((o for o in self.observers.values() if isinstance(o, kind)), None)

    def claimed(self, device: str) -> bool:
        """Whether an activity other than Play has the device."""
        return any(device in observer.claims for observer in self.observers.values())

    def send(self, device: str, message: wire.Order) -> None:
        """Publish to a device."""
        self._publish(self.topics.of_device(device, wire.leaf_of(message)), wire.encode(message))

    def report(self, device: str, kind: str, fields: dict[str, Any]) -> None:
        """Tell the observers an activity's results."""
        self._tell(lambda observer: observer.on_result(device, kind, fields))

    def say(self, text: str) -> None:
        """Tell the therapist."""
        self.news.append((self.now, text))
        self.said += 1

    def _admit(self, name: str) -> None:
        if len(self.devices) >= MOST_DEVICES:
            spare = [known for known in self.devices if known not in self.play.players]
            del self.devices[spare[0]]
        self.devices[name] = Device(Link(self.now))

    def _motion(self, name: str, device: Device, message: Motion) -> None:
        samples = device.link.motion(message, self.now)
        if device.epoch != device.link.epoch:
            device.epoch = device.link.epoch
            device.waiting.clear()
            self.play.restart(name)
            self._tell(lambda observer: observer.on_restart(name))
            if self.now - device.last_jump > _SAME_NEWS_S:
                self.say(f"The clock of {self._called(name)} jumped, and is being followed anew.")
            device.last_jump = self.now
        if not samples:
            return
        if not device.moves:
            device.moves = True
            self._offer_seat(name, device)
        at_once = device.in_time(samples, self.now) and not device.waiting
        device.queue(samples)
        if at_once:
            self._listen(name, device)

    def _listen(self, name: str, device: Device) -> None:
        samples, delay_s = device.waiting.popleft()
        player = self.play.players.get(name)
        if player and not self.claimed(name):
            for event in self.play.feed(player, samples, device.link.sync, self.now):
                if isinstance(event, Miss):
                    self._missed(player, event)
                elif not self._too_old(device, delay_s):
                    self._played(player, event)
        self._tell(lambda observer: observer.on_motion(name, samples, self.now))

    def _too_old(self, device: Device, delay_s: float) -> bool:
        """Whether a note comes from a backlog. With no round trips to prove that, one may pass."""
        if delay_s < _OLD_S:
            return False
        in_burst, device.last_old_note = self.now - device.last_old_note < _OLD_S, self.now
        return in_burst or device.link.sync.two_way

    def _played(self, player: Player, note: Note) -> None:
        for observer in self.observers.values():
            note = observer.arrange(note)
        self.strike(Strike(note.sounds_at, note.seat, note.sound, note.pitch, note.strength))
        self._publish(self.topics.of_room("notes"), wire.encode(note))
        player.notes, player.late, player.last = player.notes + 1, player.late + note.late, note
        self._tell(lambda observer: observer.on_note(note))

    def _missed(self, player: Player, miss: Miss) -> None:
        player.last_miss = self.now, miss.reason
        self._tell(lambda observer: observer.on_miss(player.device, miss))

    def _look_after(self, name: str, device: Device) -> None:
        state = "live" if device.waiting else device.link.state(self.now)
        if state != device.state and device.moves:
            change = {"live": "is back", "stale": "has gone quiet", "gone": "has left"}[state]
            self.say(f"{self._called(name)} {change}.")
        device.state = state
        if state == "gone":
            self.play.leave(name)
            del self.devices[name]
            self._tell(lambda observer: observer.on_restart(name))
            return
        if ping := device.link.ping(self.now):
            self.send(name, ping)
        if device.moves and (self.now >= device.next_word or name not in self.play.players):
            self._offer_seat(name, device)

    def _offer_seat(self, name: str, device: Device) -> None:
        player = self.play.players.get(name)
        if not player and (player := self.play.join(name)):
            self.say(f"{self._called(name)} has joined.")
        elif self.now < device.next_word:
            return
        elif not player and not device.next_word:
            self.say(f"{name} has no seat. {self.play.why_no_seat()}")
        device.next_word = self.now + 2
        playing = player and Seat(True, self.play.score.parts[player.seat].player.name)
        self.send(name, playing or Seat(False, reason=self.play.why_no_seat()))

    def _send_cues(self) -> None:
        setup = self.play.score.setup
        on = setup.wants(setup.vibrate) and not self.silenced
        heard = replace(
            self.play.grid, origin=self.play.grid.origin + setup.speaker_delay_ms / 1000
        )
        for name in self.play.players if on or self._cueing else ():
            if not self.claimed(name):
                sync = self.devices[name].link.sync
                self.send(name, cue(heard, self._metronome.next_beat, sync, self.now, on=on))
        self._cueing, self._next_cue = on, self.now + CUE_EVERY_S

    def set_sounds(self) -> None:
        """Set every channel as the set-up has it."""
        for seat, part in enumerate(self.play.score.parts):
            self.sound(Level(seat, 0 if part.player.mute else part.player.volume, part.player.pan))
            for sound in part.sounds.values():
                if sound.instrument == "file":
                    self.sound(Load(sound.name))
        for channel in range(PULSE, CHANNELS):
            self.sound(Level(channel, 0.65 if channel == BACKING else 0.8))

    def _all_claimed(self) -> bool:
        return bool(self.play.players) and all(map(self.claimed, self.play.players))

    def _called(self, device: str) -> str:
        player = self.play.players.get(device)
        return f"{self.play.score.parts[player.seat].player.name} ({device})" if player else device

    def _tell(self, call: Callable[[Observer], None]) -> None:
        """Call every observer. One that fails is put out, so that the music goes on."""
        for name, observer in list(self.observers.items()):
            try:
                call(observer)
            except Exception as error:
                _log.exception("%s failed", name)
                self.observers.pop(name, None)
                self.say(f"The {name} has stopped after a fault: {error}")
