"""Who sends on which topic, so that the room can tell whom stricter rules would turn away."""

from ensemble.links.broker.rules import Rules

MOST_TOPICS = 500


class Senders:
    """The login that each of the latest topics was last sent with. It may never have been checked."""

    def __init__(self) -> None:
        self._logins: dict[str, tuple[str | None, str | None]] = {}

    def note(self, topic: str, user: str | None, password: str | None) -> None:
        """A message has been sent. The topic longest unused gives way."""
        self._logins.pop(topic, None)
        self._logins[topic] = user, password
        if len(self._logins) > MOST_TOPICS:
            del self._logins[next(iter(self._logins))]

    def refused_by(self, rules: Rules) -> list[str]:
        """The topics whose senders could not log in, or not send there, under these rules."""
        return [
            topic
            for topic, (user, password) in self._logins.items()
            if not (rules.may_log_in(user, password) and rules.may_publish(user, topic))
        ]
