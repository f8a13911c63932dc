"""A room without its sockets: messages and the time go in, messages and sound commands come out."""

import logging
from collections.abc import Callable, Collection
from dataclasses import replace
from typing import Any

from ensemble.errors import EnsembleError
from ensemble.gestures.gesture import Miss
from ensemble.links import wire
from ensemble.links.wire import Topics
from ensemble.music.chords import Chord
from ensemble.music.notes import Held, Note
from ensemble.room.beat import CUE_EVERY_S, Beat, Loan
from ensemble.room.devices import Device
from ensemble.room.members import Member
from ensemble.room.news import News
from ensemble.room.observer import Observer, Observers
from ensemble.room.reception import Reception
from ensemble.room.score import Score
from ensemble.room.seats import Seats
from ensemble.room.wearing import Wearing
from ensemble.sound.commands import (
    CHANNELS,
    LEAD_S,
    PULSE,
    Ceiling,
    Command,
    Hold,
    Level,
    Load,
    Silence,
    Strike,
    usual_volume,
)

_log = logging.getLogger(__name__)
_SLOW = (
    "This computer cannot keep up, so notes may come a little later. "
    "Close other programs, and plug it in."
)


class Room:
    """Devices, seats and one beat, for observers to use. It runs live and on virtual time alike."""

    def __init__(
        self,
        score: Score,
        origin: float,
        publish: Callable[[str, bytes], None],
        sound: Callable[[Command], None],
        topics: Topics | None = None,
    ) -> None:
        self.topics = topics or Topics()
        self.sound = sound
        self.devices: dict[str, Device] = {}
        self.reception = Reception(self)
        self.wearing = Wearing(self)
        self.seats = Seats(score)
        self.beat = Beat(score.setup, origin)
        self.observers = Observers(self._failed)
        self.news = News()
        self.silenced = False
        self.hurried = False
        """Whether the computer cannot keep up, so that samples are heard in bulk and less closely."""
        self.lead_s = LEAD_S
        """How far ahead a note must be sent to be sure of its exact sample."""
        self.revision = 0
        """Rises with each change of the set-up, the beat, or who sits where."""
        self.now = origin
        """The latest time that the room was told."""
        self._publish = publish
        self._borrower: Observer | None = None
        self._next_cue = origin
        self._set_seats_sounds()
        self.reset_other_sounds()

    def lag(self, seat: int) -> int:
        """The steps from a movement in this seat to its note, in sync mode."""
        chosen = self.beat.music.lag
        if chosen is not None and self.seats.parts[seat].settings.plays == "gestures":
            return chosen
        return self.beat.grid.steps_to_cover(self.seats.delay_s(seat))

    def chord_at(self, time: float) -> Chord:
        """The chord of the activity that has the beat, or else the key's own."""
        chord = self._borrower.chord_at(time) if self._borrower else None
        return chord or Chord.on(1, self.beat.scale)

    def role_of(self, device: str) -> str:
        """The role that the activity with the beat gives a player, if any."""
        return self._borrower.role_of(device) if self._borrower else ""

    def receive(self, topic: str, payload: bytes, now: float) -> None:
        """Take one message."""
        self.now = now
        self.reception.receive(topic, payload)

    def work(self, now: float) -> bool:
        """Listen to some of the samples that wait, and say whether any still do."""
        self.now = now
        return self.reception.work()

    def tick(self, now: float) -> None:
        """Do what is due by the clock. Call this every few hundredths of a second."""
        self.now = now
        for beat in self.beat.fix(now, self.lead_s):
            self._sound_beat(beat)
        for name, device in list(self.devices.items()):
            self.reception.look_after(name, device)
        if now >= self._next_cue:
            self._send_cues()
        self.observers.tell(lambda observer: observer.on_tick(now))

    def change(self, score: Score, chosen: Collection[str] = ()) -> None:
        """Take a new set-up. The fields that were just `chosen` hold even while the beat is lent."""
        self.seats.change(score)
        loan = self.beat.loan
        still_lent = {name: value for name, value in loan.music.items() if name not in chosen}
        self._retune(replace(loan, music=still_lent))
        self.changed()

    def wear(self, device: str, member: Member | None) -> None:
        """Say who wears a device. With none, it is a guest."""
        self.seats.wear(device, member)
        self.changed()

    def hand_over(self, device: str) -> None:
        """End what a device's wearer is doing, so that none of it counts for the next."""
        for name, observer in list(self.observers.named.items()):
            if device in observer.claims:
                self.remove(name)
        self.observers.tell(lambda observer: observer.on_handover(device))
        self.wearing.forget(device, "it may be on another arm")

    def changed(self) -> None:
        """Bring the sound, the devices and the observers up to date with the seats."""
        self.revision += 1
        self._set_seats_sounds()
        self.tell_devices()
        self.observers.tell(lambda observer: observer.on_change())

    def tell_devices(self) -> None:
        """Have each device told of its seat at the next tick."""
        for device in self.devices.values():
            device.next_word = min(device.next_word, self.now)

    def lend_beat(self, borrower: Observer, loan: Loan) -> None:
        """Run the beat as an activity wants. There is only one, so whoever had it is ended."""
        for name, observer in list(self.observers.named.items()):
            if observer is self._borrower and observer is not borrower:
                self.remove(name)
                self.say(f"The {name} has ended, since the room has only one beat.")
        self._borrower = borrower
        if loan != self.beat.loan:
            self._retune(loan)

    def return_beat(self, borrower: Observer) -> None:
        """Put the beat back as the therapist has it, if this activity has it."""
        if borrower is self._borrower:
            self._borrower = None
            self._retune(None)

    def silence(self, on: bool) -> None:
        """Stop every sound and vibration until this is undone."""
        self.silenced = on
        self._next_cue = self.now
        if on:
            self.sound(Silence())
            self.observers.tell(lambda observer: observer.on_silence())

    def hurry(self, on: bool) -> None:
        """Do less, or all again, and tell the therapist."""
        if on != self.hurried:
            self.hurried = on
            self.say(_SLOW if on else "The computer is keeping up again.")

    def strike(self, strike: Strike) -> None:
        """Play a sound, unless the room is silenced."""
        if not self.silenced:
            self.sound(strike)

    def play(self, note: Note) -> Note | None:
        """Sound a player's note, and give it as it sounds. One from a backlog is left out."""
        if self.devices[note.device].too_old(self.now):
            return None
        note = self.observers.arranged(note)
        if not note.held:
            self.strike(
                Strike(
                    note.sounds_at, note.seat, note.sound, note.pitch, note.strength, note.seconds
                )
            )
        self._publish(self.topics.of_room("notes"), wire.encode(note))
        player = self.seats.players[note.device]
        player.notes += 1
        player.late += note.late
        player.last = note
        self.observers.tell(lambda observer: observer.on_note(note))
        return note

    def hold(self, held: Held, *, guide: bool = False) -> None:
        """Start, steer or end a player's held note. A mere guide is heard here, and goes no further."""
        if self.silenced:
            return
        self.sound(Hold(held.at, held.seat, held.instrument, held.pitch, held.level))
        if not guide:
            self.observers.tell(lambda observer: observer.on_hold(held))

    def miss(self, device: str, miss: Miss) -> None:
        """Make it known that a player's movement played no note."""
        self.seats.players[device].last_miss = self.now, miss.reason
        self.observers.tell(lambda observer: observer.on_miss(device, miss))

    def add(self, name: str, observer: Observer, *, first: bool = False) -> None:
        """Put an observer in the place of any other of this name. Most are told things last."""
        self.remove(name)
        new, others = {name: observer}, self.observers.named
        self.observers.named = new | others if first else others | new

    def remove(self, name: str) -> None:
        """Close the observer of this name, if there is one, and take back the beat that it had."""
        if observer := self.observers.named.pop(name, None):
            try:
                observer.close()
            except Exception as error:
                self._failed(name, error)
            self.return_beat(observer)

    def close(self) -> None:
        """Close the observers, the newest first so that the store hears their results."""
        for name in reversed(list(self.observers.named)):
            self.remove(name)

    def claimed(self, device: str) -> bool:
        """Whether an activity has taken the device for itself."""
        return self.observers.claimant(device) is not None

    def send(self, device: str, message: wire.Order) -> None:
        """Publish to a device."""
        self._publish(self.topics.of_device(device, wire.leaf_of(message)), wire.encode(message))

    def buzz(self, device: str) -> None:
        """Have a device vibrate once, to show which it is."""
        if device not in self.devices:
            raise EnsembleError(f"{device} is not in the room.")
        if self.silenced:
            raise EnsembleError("The room is silenced, so nothing vibrates.")
        self.send(device, wire.Buzz())

    def report(self, device: str, kind: str, fields: dict[str, Any]) -> None:
        """Tell the observers an activity's results."""
        self.observers.tell(lambda observer: observer.on_result(device, kind, fields))

    def say(self, text: str) -> None:
        """Tell the therapist."""
        self.news.say(text, self.now)

    def lose(self, what: str, count: int = 1) -> None:
        """Count what a full queue has dropped, and tell the therapist."""
        self.news.lose(what, count, self.now)

    def reset_other_sounds(self) -> None:
        """Give the channels that are no player's their usual levels."""
        for channel in range(PULSE, CHANNELS):
            self.sound(Level(channel, usual_volume(channel)))

    def _set_seats_sounds(self) -> None:
        self.sound(Ceiling(self.seats.score.setup.ceiling))
        for seat, part in enumerate(self.seats.parts):
            self.sound(Level(seat, part.settings.heard_volume, part.settings.pan))
            for sound in part.sounds.values():
                if sound.instrument == "file":
                    self.sound(Load(sound.name))

    def _retune(self, loan: Loan | None) -> None:
        self.beat.retune(self.seats.score.setup, loan)
        self._next_cue = self.now
        self.revision += 1
        if self.seats.put_on_strokes(self.beat.loan.on_strokes):
            self.changed()

    def _follows_beat(self, device: str) -> bool:
        """Whether no activity but the beat's borrower has taken the device."""
        return self.observers.claimant(device) in (None, self._borrower)

    def _sound_beat(self, beat: int) -> None:
        seated = self.seats.players
        wanted = self._borrower or not seated or any(map(self._follows_beat, seated))
        if self.beat.heard and wanted:
            self.strike(self.beat.click(beat))
        at = self.beat.grid.time_of(beat)
        self.observers.tell(lambda observer: observer.on_beat(beat, at))

    def _send_cues(self) -> None:
        felt = self.beat.felt and not self.silenced
        for name, device in self.devices.items():
            takes_part = name in self.seats.players or self.beat.loan.felt_by_all
            on = felt and takes_part and self._follows_beat(name)
            if on or device.cued:
                self.send(name, self.beat.cue(device.link.sync, self.now, on=on))
            device.cued = on
        self._next_cue = self.now + CUE_EVERY_S

    def _failed(self, name: str, error: Exception) -> None:
        _log.error("%s failed", name, exc_info=error)
        observer = self.observers.named.get(name)
        if observer and observer.stays:
            self.news.say_seldom(name, f"The {name} goes on after a fault: {error}", self.now)
        else:
            self.say(f"The {name} has stopped after a fault: {error}")
            self.remove(name)
