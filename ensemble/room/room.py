"""A room without its sockets: messages and the time go in, messages and sound commands come out."""

from collections.abc import Callable, Collection
from functools import partial
from typing import TYPE_CHECKING

from msgspec.structs import replace

from ensemble.errors import EnsembleError
from ensemble.gestures.gesture import Miss
from ensemble.links import wire
from ensemble.links.wire import Topics
from ensemble.music.chords import Chord
from ensemble.music.melody import free_chord
from ensemble.music.notes import CARRIED, CUE, Held, Mark, Note
from ensemble.notices import Notice, notice
from ensemble.room.beat import AHEAD_S, CUE_EVERY_S, Beat
from ensemble.room.claims import Claims
from ensemble.room.devices import Device
from ensemble.room.dispatcher import Dispatcher
from ensemble.room.listener import View
from ensemble.room.members import Member
from ensemble.room.movers import Movers
from ensemble.room.news import News
from ensemble.room.piece import Piece
from ensemble.room.reception import Reception
from ensemble.room.score import Score
from ensemble.room.seats import Seats
from ensemble.room.slot import Slot
from ensemble.room.transport import Loan
from ensemble.room.wearing import Wearing
from ensemble.sound.commands import (
    BACKING,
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
from ensemble.store.events import Event

if TYPE_CHECKING:
    from ensemble.room.keeper import Keeper
    from ensemble.room.outputs import Outputs

_SLOW = notice(
    "overloaded",
    "This computer cannot keep up, so notes may come a little later. "
    "Close other programs, and plug it in.",
)


class Room:
    """Devices, seats, one beat and one piece. It runs live and on virtual time alike."""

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
        self.slot = Slot(self)
        self.claims = Claims(self)
        self.keeper: Keeper | None = None
        """What keeps the session in the store, in a room that has a history."""
        self.outputs: Outputs | None = None
        self.events = Dispatcher(self)
        self.movers = self.events.listen(Movers())
        self.goal_of: Callable[[str], View | None] = lambda _: None
        """How a device's wearer stands to their goal, if they have one."""
        self.news = News()
        self.silenced = False
        self.paused_at: float | None = None
        self.pauses = 0
        """How many there have been."""
        self.hurried = False
        """Whether the computer cannot keep up, so that samples are heard in bulk and less closely."""
        self.lead_s = LEAD_S
        """How far ahead a note must be sent to be sure of its exact sample."""
        self.revision = 0
        """Rises with each change of the set-up, the beat, or who sits where."""
        self.now = origin
        """The latest time that the room was told."""
        self._publish = publish
        self.ahead: list[Strike] = []
        """The music that was sent before its time, which a pause cuts off and must send again."""
        self._next_cue = origin
        self._set_seats_sounds()
        self.reset_other_sounds()

    @property
    def paused(self) -> bool:
        """Whether the room rests, so that nothing sounds and nothing is counted."""
        return self.paused_at is not None

    @property
    def quiet(self) -> bool:
        """Whether nothing may sound or vibrate."""
        return self.silenced or self.paused

    def lag(self, seat: int) -> int:
        """The steps from a movement in this seat to its note, in sync mode."""
        chosen = self.beat.transport.lag
        if chosen is not None and self.seats.parts[seat].settings.plays == "gestures":
            return chosen
        return self.beat.grid.steps_to_cover(self.seats.delay_s(seat))

    def chord_at(self, time: float) -> Chord:
        """The piece's chord, or the key's own if it has none. Free play has chords that move."""
        if piece := self.slot.piece:
            return piece.chord_at(time) or Chord.on(1, self.beat.scale)
        return free_chord(self.beat.scale, self.beat.grid.beat_at(time))

    def role_of(self, device: str) -> str:
        """The role that the piece gives a player, if any."""
        return self.slot.piece.role_of(device) if self.slot.piece else ""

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
        if not self.paused:
            self.ahead = [strike for strike in self.ahead if strike.at > now]
            for beat in self.beat.fix(now, self.lead_s):
                self._sound_beat(beat)
        for name, device in list(self.devices.items()):
            self.reception.look_after(name, device)
        if now >= self._next_cue:
            self._send_cues()
        self.events.tell(lambda listener: listener.on_tick(now), piece_rests=True)
        if piece := self.slot.piece:
            self.events.guarded(piece, lambda: self.lend_beat(piece.loan()))

    def change(self, score: Score, chosen: Collection[str] = ()) -> None:
        """Take a new set-up. The fields that were just `chosen` hold even while the beat is lent."""
        self.seats.change(score)
        self.beat.change(score.setup, chosen)
        self._next_cue = self.now
        self.changed()

    def wear(self, device: str, member: Member | None) -> None:
        """Say who wears a device. With none, it is a guest."""
        self.seats.wear(device, member)
        self.changed()

    def unmute(self) -> None:
        """Let every seat be heard, as it is at the start of a session."""
        for seat, guest in enumerate(self.seats.score.guests):
            if guest.settings.mute:
                self.change(self.seats.score.mixed(seat, {"mute": False}))

    def hand_over(self, device: str) -> None:
        """End what a device's wearer is doing, so that none of it counts for the next."""
        self.events.tell(lambda listener: listener.on_handover(device))
        self.claims.free([device])
        self.slot.stop_where(lambda each: isinstance(each, Piece) and device in each.claims)
        self.wearing.forget(device, "it may be on another arm")

    def changed(self) -> None:
        """Bring the sound, the devices and the listeners up to date with the seats."""
        self.revision += 1
        self._set_seats_sounds()
        self.tell_devices()
        self.events.tell(lambda listener: listener.on_change())

    def tell_devices(self) -> None:
        """Have each device told of its seat at the next tick."""
        for device in self.devices.values():
            device.next_word = min(device.next_word, self.now)

    def lend_beat(self, loan: Loan) -> None:
        """Run the beat as the piece asks."""
        if loan != self.beat.loan:
            self.beat.lend(loan)
            self._next_cue = self.now
            self.revision += 1
            if self.seats.put_on_strokes(loan.on_strokes):
                self.changed()

    def return_beat(self) -> None:
        """The piece has ended, so the beat and the players are as the therapist has them."""
        self.ahead = []
        self.lend_beat(Loan())
        self.tell_devices()

    def silence(self, on: bool) -> None:
        """End the piece and every sound and vibration, or let the room sound again."""
        self.silenced = on
        self._next_cue = self.now
        if on:
            self._cut_off()
            self.ahead = []
            self.slot.cancel()
            self.slot.end(self.slot.piece, "stopped")
        else:
            self.pause(on=False)

    def pause(self, on: bool) -> None:
        """Rest the whole room, or go on from where it was."""
        self._next_cue = self.now
        self.tell_devices()
        if on and self.paused_at is None:
            self.paused_at = self.now
            self.pauses += 1
            self.events.tell(lambda listener: listener.on_pause())
            self._cut_off()
        elif not on and self.paused_at is not None:
            paused_s, self.paused_at = self.now - self.paused_at, None
            self.beat.delay(paused_s)
            cut_off, self.ahead = self.ahead, []
            for strike in cut_off:
                self._send(replace(strike, at=strike.at + paused_s))
            self.events.tell(lambda listener: listener.on_resume(paused_s))

    def hurry(self, on: bool) -> None:
        """Do less, or all again, and tell the therapist."""
        if on != self.hurried:
            self.hurried = on
            self.say(_SLOW if on else notice("keeping_up", "The computer is keeping up again."))

    def strike(self, strike: Strike, mark: Mark = CUE) -> None:
        """Play a sound that is no player's note, unless the room is silenced or paused."""
        if not self.quiet:
            self._send(strike)
            self.events.tell(lambda listener: listener.on_strike(strike, mark))

    def play(self, note: Note) -> Note | None:
        """Sound a player's note, and give it as it sounds. One from a backlog is left out."""
        moved, made = note.plays != CARRIED, note
        if self.paused or (moved and self.devices[note.device].too_old(self.now)):
            return None
        note = self._arranged(note)
        if not note.held:
            self._send(
                Strike(
                    note.sounds_at, note.seat, note.sound, note.pitch, note.strength, note.seconds
                )
            )
        self._publish(self.topics.of_room("notes"), wire.encode(note))
        player = self.seats.players[note.device]
        player.notes += 1
        if moved:
            player.late += note.late
            player.last = note
            self.movers.hear(made)
        self.events.tell(lambda listener: listener.on_note(note))
        return note

    def hold(self, held: Held, *, guide: bool = False) -> None:
        """Start, steer or end a player's held note. A mere guide is heard here, and goes no further."""
        if self.quiet:
            return
        self.sound(Hold(held.at, held.seat, held.instrument, held.pitch, held.level))
        if not guide:
            self.events.tell(lambda listener: listener.on_hold(held))

    def miss(self, device: str, miss: Miss) -> None:
        """Make it known that a player's movement played no note."""
        self.seats.players[device].last_miss = self.now, miss.reason
        self.events.tell(lambda listener: listener.on_miss(device, miss))

    def close(self) -> None:
        """End everything."""
        self.slot.stop()
        self.claims.end_where(lambda _: True)
        self.events.close()

    def claimed(self, device: str) -> bool:
        """Whether the piece or a claimant has taken the device for itself."""
        return self.claims.holder(device) is not None

    def may_play(self, device: str) -> bool:
        """Whether a device's movements are to become notes."""
        piece = self.slot.piece
        return not self.claimed(device) and (not piece or piece.admits(device))

    def send(self, device: str, message: wire.Order) -> None:
        """Publish to a device."""
        self._publish(self.topics.of_device(device, wire.leaf_of(message)), wire.encode(message))

    def buzz(self, device: str) -> None:
        """Have a device vibrate once, to show which it is."""
        if device not in self.devices:
            raise EnsembleError(f"{device} is not in the room.")
        if self.quiet:
            why = "silenced" if self.silenced else "paused"
            raise EnsembleError(f"The room is {why}, so nothing vibrates.")
        self.send(device, wire.Buzz())

    def report(self, device: str, event: Event) -> None:
        """Tell the listeners an activity's results."""
        self.events.tell(lambda listener: listener.on_result(device, event))

    def say(self, said: Notice) -> None:
        """Tell the therapist."""
        self.news.say(said, self.now)

    def lose(self, what: str, count: int = 1) -> None:
        """Count what a full queue has dropped, and tell the therapist."""
        self.news.lose(what, count, self.now)

    def reset_other_sounds(self) -> None:
        """Give the channels that are no player's their usual levels."""
        for channel in range(PULSE, CHANNELS):
            self.sound(Level(channel, usual_volume(channel)))

    def _set_seats_sounds(self) -> None:
        self.sound(Ceiling(self.seats.ceiling))
        for seat, part in enumerate(self.seats.parts):
            self.sound(Level(seat, part.settings.heard_volume, part.settings.pan))
            for sound in part.sounds.values():
                if sound.instrument == "file":
                    self.sound(Load(sound.name))

    def _arranged(self, note: Note) -> Note:
        piece = self.slot.piece
        return (piece and self.events.guarded(piece, partial(piece.arrange, note))) or note

    def _send(self, strike: Strike) -> None:
        if not self.quiet:
            self.sound(strike)
            soon = strike.at <= self.now + AHEAD_S
            if strike.at > self.now and (soon or strike.channel in (PULSE, BACKING)):
                self.ahead.append(strike)

    def _cut_off(self) -> None:
        self.sound(Silence())
        self.events.tell(lambda listener: listener.on_silence())

    def _follows_beat(self, device: str) -> bool:
        """Whether nothing but the piece has taken the device."""
        return self.claims.holder(device) in (None, self.slot.piece)

    def _sound_beat(self, beat: int) -> None:
        seated = self.seats.players
        wanted = self.slot.piece or not seated or any(map(self._follows_beat, seated))
        if self.beat.heard and wanted:
            self.strike(self.beat.click(beat))
        at = self.beat.grid.time_of(beat)
        self.events.tell(lambda listener: listener.on_beat(beat, at))

    def _send_cues(self) -> None:
        felt = self.beat.felt and not self.quiet
        for name, device in self.devices.items():
            takes_part = name in self.seats.players or self.beat.loan.felt_by_all
            on = felt and takes_part and self._follows_beat(name)
            if on or device.cued:
                self.send(name, self.beat.cue(device.link.sync, self.now, on=on))
            device.cued = on
        self._next_cue = self.now + CUE_EVERY_S
