"""Who may log in, and which topics each user may use."""

from dataclasses import dataclass

from ensemble.links.access import OWNER, Keys
from ensemble.links.wire import LEAVES, Topics

NOWHERE = "ensemble-alive"
"""A topic on which nothing is passed on."""
_FROM_DEVICES = (*LEAVES, "app")


@dataclass(frozen=True)
class Rules:
    """With keys, a device may use its own topics and no others. Without, all are open to all."""

    topics: Topics
    keys: Keys | None

    def may_log_in(self, user: str | None, password: str | None) -> bool:
        """Whether the password is right, where one is needed."""
        if not self.keys:
            return True
        return self.keys.accepts(user or "", password or "")

    def may_publish(self, user: str | None, topic: str) -> bool:
        """Whether this user may send on this topic, in a message or in a last will."""
        wild = "#" in topic or "+" in topic
        if wild or topic in ("", NOWHERE) or topic.startswith("$"):
            return False
        return self._is_trusted(user) or self._own_leaf(user, topic) in _FROM_DEVICES

    def may_hear(self, user: str | None, topic: str) -> bool:
        """Whether this user may receive this topic, or subscribe to this filter."""
        return self._is_trusted(user) or self._own_leaf(user, topic) is not None

    def _is_trusted(self, user: str | None) -> bool:
        return not self.keys or user == OWNER

    def _own_leaf(self, user: str | None, topic: str) -> str | None:
        device, leaf = self.topics.split(topic) or (None, None)
        return leaf if device == user else None
