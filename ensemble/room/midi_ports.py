"""Lists and opens MIDI outputs."""

import importlib
import re
import sys
from typing import Any

import mido
import mido.sockets

from ensemble.errors import Code, EnsembleError

VIRTUAL = "virtual"
_LIBRARIES = ("rtmidi", "supriya_midi")
"""Both wrap RtMidi, with the same calls. The first has no wheels after Python 3.12."""
_PLACE = re.compile(r" \d+(:\d+)?$")
"""What Windows and ALSA put after a port's name. It changes as other devices come and go."""


class _SystemPort(mido.ports.BaseOutput):  # type: ignore[misc]
    def __init__(self, out: Any, listed_as: str | None = None) -> None:
        self._out, self._listed_as = out, listed_as
        super().__init__()

    def is_unplugged(self) -> bool:
        if not self._listed_as:
            return False
        listed = {_PLACE.sub("", port) for port in self._out.get_ports()}
        return _PLACE.sub("", self._listed_as) not in listed

    def _send(self, message: mido.Message) -> None:
        self._out.send_message(message.bytes())

    def _close(self) -> None:
        self._out.close_port()


def midi_outputs() -> list[str]:
    """The names to choose from."""
    ports = _midi_out().get_ports()
    plain = [_PLACE.sub("", port) for port in ports]
    names = [
        name if plain.count(name) == 1 else port for name, port in zip(plain, ports, strict=True)
    ]
    return names if sys.platform == "win32" else [*names, VIRTUAL]


def open_midi(name: str) -> Any:
    """The output whose name holds `name`; a port of our own for `virtual`; or `tcp:HOST:PORT`."""
    if name == VIRTUAL and sys.platform == "win32":
        raise EnsembleError(
            "Windows lets no program make a MIDI port of its own. "
            "Make one with a loopback driver such as loopMIDI, and choose that by its name."
        )
    try:
        if name.startswith("tcp:"):
            return mido.sockets.connect(*mido.sockets.parse_address(name[4:]))
        out = _midi_out()
        if name == VIRTUAL:
            out.open_virtual_port("Ensemble")
            return _SystemPort(out)
        ports = out.get_ports()
        number = _number_of(name, ports)
        out.open_port(number, "Ensemble")
        return _SystemPort(out, ports[number])
    except EnsembleError:
        raise
    except Exception as error:  # each MIDI back end has errors of its own
        raise EnsembleError(
            f"MIDI cannot be opened ({error}). Check the port, or leave it out."
        ) from error


def is_unplugged(port: Any) -> bool:
    """Whether an open output has gone. ALSA and Core MIDI go on taking its messages in silence."""
    return isinstance(port, _SystemPort) and port.is_unplugged()


def _number_of(name: str, ports: list[str]) -> int:
    found = [port for port in ports if name.lower() in port.lower()]
    if not found:
        choices = ", ".join(midi_outputs())
        cure = f"Use one of: {choices}." if choices else "Plug one in."
        raise EnsembleError(f"No MIDI output is called {name!r}. {cure}")
    return ports.index(min(found, key=lambda port: name not in (port, _PLACE.sub("", port))))


def _midi_out() -> Any:
    for name in _LIBRARIES:
        try:
            out = importlib.import_module(name).MidiOut()
            out.get_ports()  # Some services are not asked for until now.
            return out
        except ImportError:
            continue
        except Exception as error:
            raise EnsembleError(
                "MIDI cannot be opened, as this computer's MIDI service does not answer. "
                "Restart the computer. On Linux, load the module snd-seq."
            ) from error
    raise EnsembleError(
        "MIDI cannot be opened, as its library is missing.",
        cure="Set Ensemble up again.",
        terminal_cure="Set Ensemble up again, or run `pip install supriya-midi`.",
        code=Code.UNAVAILABLE,
    )
