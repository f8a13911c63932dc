"""Lists and opens MIDI outputs."""

import importlib
import re
import sys
from typing import Any

import mido
import mido.sockets

from ensemble.errors import EnsembleError

VIRTUAL = "virtual"
_LIBRARIES = ("rtmidi", "supriya_midi")
"""Both wrap RtMidi, with the same calls. The first has no wheels after Python 3.12."""
_PLACE = re.compile(r" \d+(:\d+)?$")
"""What Windows and ALSA put after a port's name. It changes as other devices come and go."""


class _SystemPort(mido.ports.BaseOutput):  # type: ignore[misc]
    def __init__(self, out: Any) -> None:
        self._out = out
        super().__init__()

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
        else:
            out.open_port(_number_of(name, out.get_ports()), "Ensemble")
        return _SystemPort(out)
    except EnsembleError:
        raise
    except Exception as error:  # each MIDI back end has errors of its own
        raise EnsembleError(
            f"MIDI cannot be opened ({error}). Check the port, or leave it out."
        ) from error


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
        "MIDI cannot be opened, as its library is missing. "
        "Set Ensemble up again, or run `pip install supriya-midi`."
    )
