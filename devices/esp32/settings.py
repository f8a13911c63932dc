"""Reads settings.txt, as people type it and as editors save it."""

import re

from boards import BOARDS, Board

_FILE = "settings.txt"
_HTTP_PORT = 8765
_ADDRESS = r"^(http://)?(\d+\.\d+\.\d+\.\d+)(:(\d+))?(/|$)"


class SettingsError(Exception):
    """Something to mend in the file, in words for the screen."""


class Settings:
    """The checked settings."""

    def __init__(self, fields: dict[str, str]) -> None:
        if not fields:
            raise SettingsError(f"Copy {_FILE} to the watch, saved as UTF-8 text.")
        self.board = board_in(fields)
        if not self.board:
            raise SettingsError(f"In {_FILE}, watch must be V1, V2 or V3.")
        for name in ("wifi", "room", "code"):
            if not fields.get(name):
                raise SettingsError(f"In {_FILE}, fill in {name}.")
        self.wifi, self.password = fields["wifi"], fields.get("password", "")
        self.host, self.port = _address(fields["room"])
        self.code = fields["code"]
        self.name = fields.get("name") or "watch"


def read_fields() -> dict[str, str]:
    """The file's `name = value` lines. There are none if it cannot be read."""
    try:
        with open(_FILE, "rb") as file:
            text = file.read().decode()
    except (OSError, UnicodeError):
        return {}
    fields = {}
    for line in text.replace("\ufeff", "").replace("\r", "\n").split("\n"):
        name, equals, value = line.partition("=")
        if equals:
            fields[name.strip().lower()] = _unquoted(value.strip())
    return fields


def board_in(fields: dict[str, str]) -> Board | None:
    """The version that the file names."""
    return BOARDS.get(fields.get("watch", "").lower().lstrip("v"))


def _unquoted(value: str) -> str:
    quoted = len(value) > 1 and value[0] + value[-1] in ('""', "''", "“”")
    return value[1:-1] if quoted else value


def _address(text: str) -> tuple[str, int]:
    """A host and a port. Looking up a name would stall the watch, so the host is a number."""
    found = re.match(_ADDRESS, text)
    if found:
        host, port = found.group(2), int(found.group(4) or _HTTP_PORT)
        if port < 65536 and all(int(part) < 256 for part in host.split(".")):
            return host, port
    raise SettingsError(f"In {_FILE}, room must be like 192.168.1.20")
