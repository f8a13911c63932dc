"""Who may do what when a room is open to the local network."""

import base64
import hmac
import secrets
from dataclasses import dataclass

from ensemble.files import home, write_whole
from ensemble.links.wire import as_name

OWNER = "+room"
"""The room's own user name, which no device id can equal."""
_READABLE = "ABCDEFGHJKMNPQRSTUVWXYZ23456789"


@dataclass(frozen=True)
class Keys:
    """Passwords follow from one key and the user's name, so the broker needs no list of them."""

    key: str

    @classmethod
    def of_this_machine(cls) -> "Keys":
        """The key that is kept in the home folder. Deleting it locks every device out."""
        path = home() / "devices.key"
        if not path.exists():
            write_whole(path, f"1 {secrets.token_hex(32)}\n".encode())
        return cls(path.read_text().split()[-1])

    def password(self, user: str) -> str:
        """Short enough to type into an app."""
        digest = hmac.digest(self.key.encode(), user.encode(), "sha256")
        return base64.b32encode(digest).decode().lower()[:12]

    def accepts(self, user: str, password: str) -> bool:
        """Whether the password is this user's."""
        return same(password, self.password(user))

    def new_device(self, name: str) -> tuple[str, str]:
        """An id that nobody holds, and its password. A joiner cannot choose another player's."""
        device = f"{as_name(name)[:20]}-{code(6).lower()}"
        return device, self.password(device)


def code(length: int) -> str:
    """Random letters and digits that cannot be taken for each other."""
    return "".join(secrets.choice(_READABLE) for _ in range(length))


def same(given: str, secret: str) -> bool:
    """Compare in a time that does not show how much was right."""
    return hmac.compare_digest(given.encode(errors="replace"), secret.encode())
