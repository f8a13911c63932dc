"""Live notes for musicians, over MIDI and OSC."""

import asyncio
import contextlib
import math
from typing import Any

import mido
from pythonosc.udp_client import SimpleUDPClient

from ensemble.clock import Clock
from ensemble.errors import EnsembleError
from ensemble.music import midi
from ensemble.music.notes import Held, Note
from ensemble.notices import notice
from ensemble.room.listener import Listener, View
from ensemble.room.midi_ports import is_unplugged, open_midi
from ensemble.room.room import Room
from ensemble.room.sender import Sender

_SIGN_OF_LIFE_S = 0.1
"""A synthesizer that has had Active Sensing ends its notes after 0.3 s without a message."""
_LOOK_EVERY_S = 1.0


def open_osc(address: str) -> SimpleUDPClient:
    """A sender to `HOST:PORT`, or to a port of this machine."""
    host, _, port = address.rpartition(":")
    try:
        if not 0 < int(port) < 65_536:
            raise ValueError
        return SimpleUDPClient(host or "127.0.0.1", int(port))
    except (ValueError, OSError):
        raise EnsembleError(f"{address!r} is no OSC address. Write it as 127.0.0.1:7400.") from None


class MidiPort:
    """An open MIDI output, as a sender's port."""

    def __init__(self, name: str) -> None:
        self.name = name
        self._port = open_midi(name)
        self._channels: dict[int, midi.HeldChannel] = {}
        self._keys = midi.Keys()
        self._sensed_at = self._looked_at = -math.inf

    def send(self, message: mido.Message) -> None:
        """Send one message."""
        for each in self._keys.follow(message):
            self._port.send(each)

    def ends_note(self, message: mido.Message) -> bool:
        """Whether a note would stick without this message."""
        return bool(message.type == "note_off")

    def hold(self, held: Held) -> None:
        """Start, steer or end a held note."""
        if held.seat not in self._channels:
            self._channels[held.seat] = midi.HeldChannel(held.seat)
        for message in self._channels[held.seat].follow(held):
            self.send(message)

    def keep_alive(self, now: float) -> None:
        """From the first held note on, let the listener tell if the room has been killed."""
        if self._channels and now - self._sensed_at >= _SIGN_OF_LIFE_S:
            self._sensed_at = now
            self.send(mido.Message("active_sensing"))
        if now - self._looked_at >= _LOOK_EVERY_S:
            self._looked_at = now
            if is_unplugged(self._port):
                raise ConnectionError("The MIDI output has been unplugged.")

    def reopen(self) -> None:
        """Open the port afresh, and end the notes whose ends were lost."""
        with contextlib.suppress(Exception):
            self._port.close()
        self._port = open_midi(self.name)
        self._channels, self._keys = {}, midi.Keys()
        self._port.reset()

    def close(self) -> None:
        """End every note, and let the port go."""
        self._port.reset()
        self._port.close()


class _OscPort:
    def __init__(self, address: str) -> None:
        self._address, self._client = address, open_osc(address)

    def send(self, message: tuple[str, list[Any]]) -> None:
        self._client.send_message(*message)

    def ends_note(self, message: object) -> bool:
        return False

    def hold(self, held: Held) -> None:
        values = [held.seat + 1, float(held.pitch), float(held.level), held.instrument]
        self.send(("/ensemble/hold", values))

    def keep_alive(self, now: float) -> None:
        """A held note's renewals are its sign of life."""

    def reopen(self) -> None:
        self._client = open_osc(self._address)

    def close(self) -> None:
        """There is no connection to close."""


class Outputs(Listener):
    """Sends each message when its note sounds. A port that hangs holds up nothing else."""

    def __init__(self, room: Room, clock: Clock, midi_port: str | None, osc: str | None) -> None:
        self._room, self._clock = room, clock
        self.midi_name = ""
        """The MIDI output that is in use, if any."""
        self._midi: Sender | None = None
        self._told_failing: set[Sender] = set()
        self._osc = Sender(_OscPort(osc), clock) if osc else None
        self.use_midi(MidiPort(midi_port) if midi_port else None)

    def use_midi(self, port: MidiPort | None) -> None:
        """Send to this port, in a room that has none yet."""
        self._midi = Sender(port, self._clock) if port else None
        self.midi_name = port.name if port else ""

    async def send_midi_to(self, name: str) -> None:
        """Send to this port from now on, or with no name to none. The notes on the last are ended."""
        port = await asyncio.to_thread(MidiPort, name) if name else None
        before = self._midi
        self.use_midi(port)
        if before:
            await asyncio.to_thread(before.close)

    async def send_osc_to(self, address: str) -> None:
        """Send OSC to another place from now on, or with no address to none."""
        port = await asyncio.to_thread(_OscPort, address) if address else None
        before, self._osc = self._osc, Sender(port, self._clock) if port else None
        if before:
            await asyncio.to_thread(before.close)

    def osc(self, address: str, *values: object, at: float = 0) -> None:
        """Send an OSC message at a time, or at once."""
        if self._osc:
            self._count(taken=self._osc.send([(at, (address, list(values)))]))

    def on_note(self, note: Note) -> None:
        """Pass a note on, unless its player is muted."""
        if self._room.quiet or self._muted(note.seat):
            return
        values = (note.seat + 1, note.gesture, note.pitch or -1, note.strength, note.instrument)
        self.osc("/ensemble/note", *values, at=note.sounds_at)
        if self._midi and not note.held:
            self._count(taken=self._midi.send(midi.messages(note)))

    def on_hold(self, held: Held) -> None:
        """Pass a held note on, unless its player is muted."""
        if not self._muted(held.seat):
            for sender in self._senders:
                self._count(taken=sender.hold(held))

    def on_tick(self, now: float) -> None:
        """Say when a port has failed, and when it takes notes again."""
        for output, sender in (("MIDI", self._midi), ("OSC", self._osc)):
            if sender and sender.failing != (sender in self._told_failing):
                self._told_failing ^= {sender}
                if sender in self._told_failing:
                    text = (
                        f"{output} out has stopped, and is being tried again. Check its connection."
                    )
                    self._room.say(notice("output_lost", text, output=output))
                else:
                    self._room.say(notice("output_back", f"{output} out is back.", output=output))

    def on_change(self) -> None:
        """End the held notes of players who have been muted."""
        for seat in filter(self._muted, range(len(self._room.seats.parts))):
            for sender in self._senders:
                sender.release(seat)

    def on_silence(self) -> None:
        """End what sounds, and cancel what waits."""
        for sender in self._senders:
            sender.silence()

    def view(self, now: float) -> View:
        """The MIDI output that is in use."""
        return {"midi": self.midi_name}

    def close(self) -> None:
        """Leave no note hanging."""
        for sender in self._senders:
            sender.close()

    @property
    def _senders(self) -> list[Sender]:
        return [sender for sender in (self._midi, self._osc) if sender]

    def _muted(self, seat: int) -> bool:
        return self._room.seats.parts[seat].settings.mute

    def _count(self, *, taken: bool) -> None:
        if not taken:
            self._room.lose("MIDI and OSC messages")
