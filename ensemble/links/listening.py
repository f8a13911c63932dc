"""Opening a port that no other room has, on any system."""

import socket
import sys

_OVERLAPPING = {"127.0.0.1": "0.0.0.0", "0.0.0.0": "127.0.0.1"}


def listener(host: str, port: int, kind: int = socket.SOCK_STREAM) -> socket.socket:
    """A socket that listens on this port, or `OSError` if another does."""
    # Windows and macOS let loopback and "every address" have one port between them, so a room
    # that is open to the network and one that is not would take each other's devices.
    if port and host in _OVERLAPPING:
        _bound(_OVERLAPPING[host], port, kind).close()
    door = _bound(host, port, kind)
    if kind == socket.SOCK_STREAM:
        door.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        door.listen()
    return door


def _bound(host: str, port: int, kind: int) -> socket.socket:
    door = socket.socket(socket.AF_INET, kind)
    try:
        # This lets a port be opened again at once. On Windows, or for UDP, it would let two share it.
        if kind == socket.SOCK_STREAM and sys.platform != "win32":
            door.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
        door.bind((host, port))
    except BaseException:
        door.close()
        raise
    return door
