"""Trades the join code for a login, and keeps that: a code ends with its room, and a login lasts."""

import errno
import json
import os

import clock
from settings import Settings
from tcp import Connection

_FILE = "login.json"
_FIELDS = ("device", "password", "topic", "port", "code")
_PATIENCE_MS = 5000
_LONGEST_REPLY = 4096


class RefusedError(Exception):
    """The room does not accept the code, or the login."""


def kept() -> dict | None:
    """The login from an earlier day."""
    try:
        with open(_FILE) as file:
            login = json.load(file)
        return login if login["version"] == 1 and all(name in login for name in _FIELDS) else None
    except (OSError, ValueError, KeyError, TypeError):
        return None


def join(settings: Settings):
    """Yield until the room has answered, and return a new login."""
    reply = yield from _post(settings, {"code": settings.code, "name": settings.name})
    if reply.startswith(b"HTTP/1.1 401"):
        raise RefusedError
    try:
        given = json.loads(reply.partition(b"\r\n\r\n")[2])
        login = {
            "version": 1,
            "device": given["device"],
            "password": given["password"],
            "topic": given["topic"].rpartition("/")[0],
            "port": int(given["broker"].rpartition(":")[2]),
            "code": settings.code,
        }
    except (ValueError, KeyError, TypeError):
        raise OSError(errno.ECONNABORTED) from None  # whatever answered is no room
    with open(_FILE + ".new", "w") as file:
        json.dump(login, file)
    os.rename(_FILE + ".new", _FILE)
    return login


def _post(settings: Settings, fields: dict[str, str]):
    """Yield until the connection ends, and return all that came."""
    body = json.dumps(fields).encode()
    head = (
        "POST /device/join HTTP/1.0",
        f"Host: {settings.host}:{settings.port}",
        f"Content-Length: {len(body)}",
    )
    connection, reply = Connection(settings.host, settings.port), b""
    connection.send("\r\n".join(head).encode() + b"\r\n\r\n" + body)
    try:
        for _ in clock.pause(_PATIENCE_MS):
            connection.flush()
            reply = (reply + connection.receive())[:_LONGEST_REPLY]
            yield
    except OSError:
        pass
    finally:
        connection.close()
    return reply
