"""The ports that a room listens on."""

import contextlib
import socket

from ensemble.errors import Code, EnsembleError
from ensemble.links.listening import listener

LOOPBACK, EVERYWHERE = "127.0.0.1", "0.0.0.0"
HTTP_PORT, HTTPS_PORT, OSC_PORT = 8765, 8766, 9000


def bind(flag: str, host: str, asked: int | None, usual: int, kind: int) -> socket.socket:
    """The port that was asked for; or else the usual one, or any that is free."""
    ports = (usual, 0) if asked is None else (asked,)
    for port in ports:
        with contextlib.suppress(OSError):
            return listener(host, port, kind)
    raise EnsembleError(
        f"Port {asked} is in use, or not allowed.",
        cure="Close the program that uses it, and try again.",
        terminal_cure=f"Choose another with {flag}.",
        code=Code.UNAVAILABLE,
    )
