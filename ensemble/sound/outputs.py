"""Lists and opens the places where the sound can go."""

import contextlib
import io
import os
import sys
import sysconfig
from dataclasses import dataclass, field
from pathlib import Path

import pyo

from ensemble.errors import Code, EnsembleError
from ensemble.sound.cards import Card, any_devices, candidates, read_cards
from ensemble.sound.commands import BLOCK, RATE, Start

_USUAL_RATES = (48_000, 44_100)
"""Tried after a card's own, since some drivers report a rate that they then refuse."""


@dataclass
class Output:
    """A booted server. With no name it has no card, and is clocked by hand."""

    server: pyo.Server
    name: str | None = None
    card: Card | None = None
    mono: bool = False
    refused: list[str] = field(default_factory=list)
    """The cards that were tried first, and would not open."""


def sound_cards() -> list[Card]:
    """The outputs that PortAudio knows. Its list stands still while this process has one open."""
    _prepare_libraries()
    with contextlib.redirect_stdout(io.StringIO()) as printed:
        pyo.pa_list_host_apis()
    hosts = printed.getvalue()
    # pyo crashes if it is asked for more when there are no devices.
    return read_cards(hosts, pyo.pa_get_devices_infos()[1]) if any_devices(hosts) else []


def open_output(start: Start) -> Output:
    """Boot a server on the first output that opens, of those that `start` allows."""
    if start.audio == "jack":
        return _open_jack()
    if start.audio == "none":
        return Output(_by_hand(start.block))
    cards, refused = sound_cards(), list[str]()
    for card in candidates(cards, start.audio, or_default=start.or_default):
        if server := _open_card(card, start.block or BLOCK):
            mono = pyo.pa_get_output_max_channels(card.number) == 1
            return Output(server, card.name, card, mono, refused)
        refused.append(card.name)
    if start.audio == "auto" or start.or_none:
        return Output(_by_hand(start.block), refused=refused)
    if refused:
        raise EnsembleError(
            f"{refused[0]} could not be opened.",
            cure="Close other programs that use it, or choose other speakers.",
            terminal_cure="Close other programs that use it, or choose another --audio.",
            code=Code.UNAVAILABLE,
        )
    choices = ["auto", "none", "jack", *(f"{card.number} ({card.name})" for card in cards)]
    raise EnsembleError(
        f"No sound card is called {start.audio!r}.",
        cure="Choose other speakers.",
        terminal_cure=f"Give --audio one of: {', '.join(choices)}",
        code=Code.NOT_FOUND,
    )


def _open_card(card: Card, block: int) -> pyo.Server | None:
    for rate in dict.fromkeys([card.rate, *_USUAL_RATES]):
        server = pyo.Server(rate, 2, block, duplex=0)
        # Left to itself, pyo takes device 0 on Linux, and another host's default on Windows.
        server.setOutputDevice(card.number)
        if _boot(server):
            return server
        del server  # pyo builds on the first server that exists
    return None


def _open_jack() -> Output:
    _prepare_libraries()
    server = pyo.Server(RATE, 2, duplex=0, audio="jack", jackname="ensemble")
    if not _boot(server):
        raise EnsembleError(
            "JACK could not be opened.",
            cure="Start the JACK server, or choose other speakers.",
            terminal_cure="Start the JACK server, or choose another --audio.",
            code=Code.UNAVAILABLE,
        )
    return Output(server, "JACK")


def _by_hand(block: int | None) -> pyo.Server:
    server = pyo.Server(RATE, 2, block or 512, duplex=0, audio="manual")
    _boot(server)
    return server


def _boot(server: pyo.Server) -> bool:
    server.deactivateMidi()
    server.boot()
    return bool(server.getIsBooted())


def _prepare_libraries() -> None:
    """Start no JACK server, and show pyo's own ALSA the plugins that reach the desktop's sound."""
    os.environ["JACK_NO_START_SERVER"] = "1"
    if sys.platform == "linux":
        folders = (f"lib/{sysconfig.get_config_var('MULTIARCH')}", "lib64", "lib")
        for plugins in (Path("/usr", folder, "alsa-lib") for folder in folders):
            if plugins.is_dir():
                os.environ.setdefault("ALSA_PLUGIN_DIR", str(plugins))
