"""The ports that a room listens on."""

import socket

from ensemble.errors import EnsembleError

HTTP_PORT, HTTPS_PORT, OSC_PORT = 8765, 8766, 9000


def bind(flag: str, host: str, asked: int | None, usual: int, kind: int) -> socket.socket:
    """The port that was asked for; or else the usual one, or any that is free."""
    ports = (usual, 0) if asked is None else (asked,)
    for port in ports:
        try:
            if kind == socket.SOCK_STREAM:
                door = socket.create_server((host, port))
                door.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
            else:
                door = socket.socket(socket.AF_INET, kind)
                door.bind((host, port))
        except OSError:
            continue
        return door
    raise EnsembleError(f"Port {asked} is in use, or not allowed. Choose another with {flag}.")
