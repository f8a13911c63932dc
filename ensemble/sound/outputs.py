"""Finds and opens the place where the sound goes."""

import os
import sys

import pyo

from ensemble.errors import EnsembleError
from ensemble.sound.commands import RATE

_PREFERRED_HOST = {"win32": "wasapi"}.get(sys.platform, "")
"""Windows' default host, DirectSound, lags by up to half a second."""


def sound_cards() -> dict[int, str]:
    """The outputs that PortAudio knows, by number. pyo crashes if asked for more with none."""
    if pyo.pa_count_devices() <= 0:
        return {}
    names, numbers = pyo.pa_get_output_devices()
    return dict(zip(numbers, names, strict=True))


def open_output(audio: str, block: int | None) -> tuple[pyo.Server, str | None]:
    """Boot a server on the output asked for, and name it. With none, it is clocked by hand."""
    card = None if audio in ("none", "jack") else _choose_card(audio)
    if audio == "jack":
        os.environ["JACK_NO_START_SERVER"] = "1"
        server = pyo.Server(sr=RATE, nchnls=2, duplex=0, audio="jack", jackname="ensemble")
    elif card is None:
        server = pyo.Server(sr=RATE, nchnls=2, buffersize=block or 512, duplex=0, audio="manual")
    else:
        rate = pyo.pa_get_devices_infos()[1][card]["default sr"]
        server = pyo.Server(rate, 2, block or 256, duplex=0, winhost=_PREFERRED_HOST)
        if audio != "auto":
            server.setOutputDevice(card)
    server.deactivateMidi()
    server.boot()
    name = "JACK" if audio == "jack" else None
    if card is not None:
        name = sound_cards()[card]
    if server.getIsBooted():
        return server, name
    if audio == "auto":
        del server
        return open_output("none", block)
    cure = "Start the JACK server" if audio == "jack" else "Close other programs that use it"
    raise EnsembleError(f"{name} could not be opened. {cure}, or choose another --audio.")


def _choose_card(audio: str) -> int | None:
    cards = sound_cards()
    if audio == "auto":
        default = pyo.pa_get_default_output() if cards else None
        return default if default in cards else next(iter(cards), None)
    for number, name in cards.items():
        if audio == str(number) or (not audio.isdigit() and audio.lower() in name.lower()):
            return number
    choices = ["auto", "none", "jack", *(f"{number} ({name})" for number, name in cards.items())]
    raise EnsembleError(
        f"No sound card is called {audio!r}. Give --audio one of: {', '.join(choices)}"
    )
