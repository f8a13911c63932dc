"""Live notes for musicians, over MIDI and OSC."""

import asyncio
import math
from typing import Any

import mido
import mido.sockets
from pythonosc.udp_client import SimpleUDPClient

from ensemble.clock import Clock
from ensemble.errors import EnsembleError
from ensemble.music import midi
from ensemble.music.notes import Held, Note
from ensemble.room.observer import Observer
from ensemble.room.room import Room
from ensemble.room.sender import Sender

_SIGN_OF_LIFE_S = 0.1
"""A synthesizer that has had Active Sensing ends its notes after 0.3 s without a message."""


def open_midi(name: str) -> Any:
    """The output whose name holds `name`; a port of our own for `virtual`; or `tcp:HOST:PORT`."""
    try:
        if name.startswith("tcp:"):
            return mido.sockets.connect(*mido.sockets.parse_address(name[4:]))
        if name == "virtual":
            return mido.open_output("Ensemble", virtual=True)
        ports = mido.get_output_names()
        if found := [port for port in ports if name.lower() in port.lower()]:
            return mido.open_output(found[0])
    except Exception as error:  # each MIDI back end has errors of its own
        raise EnsembleError(
            f"MIDI cannot be opened ({error}). Check the port, or leave it out."
        ) from error
    raise EnsembleError(
        f"No MIDI output is called {name!r}. Use one of: {', '.join(['virtual', *ports])}."
    )


def open_osc(address: str) -> SimpleUDPClient:
    """A sender to `HOST:PORT`, or to a port of this machine."""
    host, _, port = address.rpartition(":")
    try:
        if not 0 < int(port) < 65_536:
            raise ValueError
        return SimpleUDPClient(host or "127.0.0.1", int(port))
    except (ValueError, OSError):
        raise EnsembleError(f"{address!r} is no OSC address. Write it as 127.0.0.1:7400.") from None


class _MidiPort:
    def __init__(self, name: str) -> None:
        self._port = open_midi(name)
        self._channels: dict[int, midi.HeldChannel] = {}
        self._sensed_at = -math.inf

    def send(self, message: mido.Message) -> None:
        self._port.send(message)

    def ends_note(self, message: mido.Message) -> bool:
        return bool(message.type == "note_off")

    def hold(self, held: Held) -> None:
        if held.seat not in self._channels:
            self._channels[held.seat] = midi.HeldChannel(held.seat)
        for message in self._channels[held.seat].follow(held):
            self.send(message)

    def keep_alive(self, now: float) -> None:
        """From the first held note on, let the listener tell if the room has been killed."""
        if self._channels and now - self._sensed_at >= _SIGN_OF_LIFE_S:
            self._sensed_at = now
            self.send(mido.Message("active_sensing"))

    def close(self) -> None:
        self._port.reset()
        self._port.close()


class _OscPort:
    def __init__(self, address: str) -> None:
        self._client = open_osc(address)

    def send(self, message: tuple[str, list[Any]]) -> None:
        self._client.send_message(*message)

    def ends_note(self, message: object) -> bool:
        return False

    def hold(self, held: Held) -> None:
        values = [held.seat + 1, float(held.pitch), float(held.level), held.instrument]
        self.send(("/ensemble/hold", values))

    def keep_alive(self, now: float) -> None:
        """A held note's renewals are its sign of life."""

    def close(self) -> None:
        """There is no connection to close."""


class Outputs(Observer):
    """Sends each message when its note sounds. A port that hangs holds up nothing else."""

    def __init__(self, room: Room, clock: Clock, midi_port: str | None, osc: str | None) -> None:
        self._room = room
        self._clock = clock
        ports = (_MidiPort(midi_port) if midi_port else None, _OscPort(osc) if osc else None)
        self._midi, self._osc = (Sender(port, clock) if port else None for port in ports)
        self._senders = [sender for sender in (self._midi, self._osc) if sender]

    async def send_osc_to(self, address: str) -> None:
        """Send OSC to another place from now on, or with no address to none."""
        port = await asyncio.to_thread(_OscPort, address) if address else None
        before, self._osc = self._osc, Sender(port, self._clock) if port else None
        self._senders = [sender for sender in (self._midi, self._osc) if sender]
        if before:
            await asyncio.to_thread(before.close)

    def osc(self, address: str, *values: object, at: float = 0) -> None:
        """Send an OSC message at a time, or at once."""
        if self._osc:
            self._count(taken=self._osc.send([(at, (address, list(values)))]))

    def on_note(self, note: Note) -> None:
        """Pass a note on, unless its player is muted."""
        if self._room.silenced or self._muted(note.seat):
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

    def on_change(self) -> None:
        """End the held notes of players who have been muted."""
        for seat in filter(self._muted, range(len(self._room.seats.parts))):
            for sender in self._senders:
                sender.release(seat)

    def on_silence(self) -> None:
        """End what sounds, and cancel what waits."""
        for sender in self._senders:
            sender.silence()

    def close(self) -> None:
        """Leave no note hanging."""
        for sender in self._senders:
            sender.close()

    def _muted(self, seat: int) -> bool:
        return self._room.seats.parts[seat].settings.mute

    def _count(self, *, taken: bool) -> None:
        if not taken:
            self._room.lose("MIDI and OSC messages")
