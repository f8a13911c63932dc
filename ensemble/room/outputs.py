"""Live notes for musicians, over MIDI and OSC."""

import contextlib
import itertools
import queue
import threading
from collections.abc import Callable
from functools import partial
from typing import Any

import mido
import mido.sockets
from pythonosc.udp_client import SimpleUDPClient

from ensemble.clock import Clock
from ensemble.errors import EnsembleError
from ensemble.music import midi
from ensemble.music.notes import Note
from ensemble.room.observer import Observer
from ensemble.room.room import Room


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


class Outputs(Observer):
    """Sends each message when its note sounds, from a thread of its own."""

    def __init__(self, room: Room, clock: Clock, midi_port: str | None, osc: str | None) -> None:
        self._room, self._clock = room, clock
        self._midi = open_midi(midi_port) if midi_port else None
        self._osc = open_osc(osc) if osc else None
        self._due: queue.PriorityQueue[tuple[float, int, Callable[[], object]]] = (
            queue.PriorityQueue()
        )
        self._count = itertools.count()
        self._changed = threading.Event()
        self._closed = False
        threading.Thread(target=self._run, name="outputs", daemon=True).start()

    def osc(self, address: str, *values: object, at: float = 0) -> None:
        """Send an OSC message at a time, or at once."""
        if self._osc:
            self._later(at, partial(self._osc.send_message, address, list(values)))

    def on_note(self, note: Note) -> None:
        """Pass a note on, unless its player is muted."""
        if self._room.silenced or self._room.seats.parts[note.seat].settings.mute:
            return
        values = (note.seat + 1, note.gesture, note.pitch or -1, note.strength, note.instrument)
        self.osc("/ensemble/note", *values, at=note.sounds_at)
        if self._midi:
            for at, message in midi.messages(note):
                self._later(at, partial(self._midi.send, message))

    def close(self) -> None:
        """Leave no note hanging."""
        self._closed = True
        self._changed.set()
        if self._midi:
            with contextlib.suppress(OSError, ValueError):
                self._midi.reset()
                self._midi.close()

    def _later(self, at: float, send: Callable[[], object]) -> None:
        if self._due.qsize() < 5000:
            self._due.put((at, next(self._count), send))
            self._changed.set()
        else:
            self._room.lose("MIDI and OSC messages")

    def _run(self) -> None:
        while not self._closed:
            self._changed.clear()
            wait_s = self._due.queue[0][0] - self._clock() if self._due.queue else None
            if wait_s is None or wait_s > 0:
                self._changed.wait(wait_s)
            else:
                _, _, send = self._due.get()
                # A listener that has gone is no fault of the room.
                with contextlib.suppress(Exception):
                    send()
