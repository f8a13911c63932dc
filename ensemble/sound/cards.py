"""Which of the outputs that PortAudio lists is the one to play through."""

import re
from collections.abc import Mapping, Sequence
from typing import Any

import msgspec

_HOST = re.compile(r"index: (\d+), .*name: (.*), num devices: (\d+), .*default out: (-?\d+)")
_WINDOWS_HOSTS = ("Windows WASAPI", "MME", "Windows DirectSound", "ASIO", "Windows WDM-KS")
"""Windows lists a card once for each host. WASAPI lags least, and the last two shut others out."""
_SHARED_HOSTS = 3
_SOCKET = re.compile(r"(?<=\()\d+- | \(hw:\d+,\d+\)$")
"""The part of a name that changes when the card is plugged in elsewhere, on Windows and Linux."""


class Card(msgspec.Struct, frozen=True):
    """An output. Its number holds only until something is plugged in or out."""

    number: int
    name: str
    host: str
    rate: int
    default: bool
    """Whether it is its host's default."""


def any_devices(hosts: str) -> bool:
    """Whether the text of `pa_list_host_apis` counts any device."""
    return any(int(devices) for _, _, devices, _ in _HOST.findall(hosts))


def read_cards(hosts: str, outputs: Mapping[int, Mapping[str, Any]]) -> list[Card]:
    """The outputs of `pa_get_devices_infos`, with the best host's first."""
    known = {int(index): (name, int(default)) for index, name, _, default in _HOST.findall(hosts)}
    cards = []
    for number, output in outputs.items():
        host, default = known[output["host api index"]]
        cards.append(Card(number, output["name"], host, output["default sr"], number == default))
    return sorted(cards, key=_host_rank)


def candidates(cards: Sequence[Card], audio: str, *, or_default: bool = False) -> list[Card]:
    """The outputs to try in turn, for `auto`, a number or a part of a name."""
    shared = [card for card in cards if _host_rank(card) < _SHARED_HOSTS]
    defaults = [card for card in shared if card.default] or shared[:1]
    if audio == "auto":
        return defaults
    named = [card for card in cards if is_called(card, audio)]
    named.sort(key=lambda card: (_host_rank(card), card.name.lower() != audio.lower()))
    return list(dict.fromkeys(named + defaults)) if or_default else named


def is_called(card: Card, audio: str) -> bool:
    """Whether this number, or this part of a name, means the card."""
    if audio.isdigit():
        return audio == str(card.number)
    asked, name = audio.lower(), card.name.lower()
    return asked in name or _SOCKET.sub("", asked) == _SOCKET.sub("", name)


def better_card(
    cards: Sequence[Card], playing: Card | None, audio: str, *, or_default: bool = False
) -> Card | None:
    """The output to move to, if there is one."""
    if playing and all(card.name != playing.name for card in cards):
        # ALSA leaves out a card that is in use. One that has really gone shows by stalling.
        cards = [playing, *cards]
    best = next(iter(candidates(cards, audio, or_default=or_default)), None)
    return None if best and playing and best.name == playing.name else best


def offered(cards: Sequence[Card]) -> list[str]:
    """The names to choose from: each card once."""
    best = [card.name for card in cards if _host_rank(card) == _host_rank(cards[0])]
    return list(dict.fromkeys(best))


def _host_rank(card: Card) -> int:
    return _WINDOWS_HOSTS.index(card.host) if card.host in _WINDOWS_HOSTS else 0
