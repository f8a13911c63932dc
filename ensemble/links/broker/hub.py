"""amqtt, fed with checked connections through its external listener.

Only its public methods are overridden. The reasons rest on how release 0.12.1 works inside, so
read its broker.py again before pyproject.toml allows another.
"""

import asyncio
import contextlib
from functools import lru_cache, partial
from typing import Any

from amqtt.broker import Broker
from amqtt.contexts import Action, BaseContext
from amqtt.mqtt.connack import ConnackPacket
from amqtt.plugins.manager import PluginManager
from amqtt.session import Session
from paho.mqtt.client import topic_matches_sub

from ensemble.links.broker.door import Login, RefusedError, admit
from ensemble.links.broker.rules import Rules
from ensemble.links.broker.senders import Senders
from ensemble.links.broker.streams import ENDED, Inlet, Outlet, Packets

_MOST_CONNECTIONS = 200
_LOGIN_S = 10
_SESSION_KEPT_S = 30
_LISTENER = "default"
_SUBSCRIPTION_REFUSED = 0x80
_matches = lru_cache(maxsize=4096)(topic_matches_sub)


class Permissions(PluginManager[Any]):
    """Answers amqtt's questions from the rules.

    A plugin would answer in a task of its own. amqtt asks while it goes through its subscriptions,
    and loses the message if they change in the meantime.
    """

    def __init__(self, context: BaseContext, rules: Rules, senders: Senders) -> None:
        super().__init__("ensemble.broker", context)
        self._senders = senders
        self._rules = rules

    def is_topic_filtering_enabled(self) -> bool:
        """Always."""
        return True

    async def map_plugin_auth(self, *, session: Session) -> dict[Any, Any]:
        """Yes, since the door has checked the login."""
        return {self: True}

    async def map_plugin_topic(
        self, *, session: Session, topic: str, action: Action
    ) -> dict[Any, Any]:
        """Whether the session's user may do this. The door sees to it that the user never changes."""
        if action == Action.PUBLISH:
            allowed = self._rules.may_publish(session.username, topic)
            if allowed:
                self._senders.note(topic, session.username, session.password)
            return {self: allowed}
        return {self: self._rules.may_hear(session.username, topic)}


class Hub(Broker):
    """The broker. It keeps retained messages itself: amqtt hands its own to every newcomer."""

    def __init__(self, rules: Rules) -> None:
        super().__init__(
            {
                "listeners": {_LISTENER: {"type": "external"}},
                "plugins": {},
                "session_expiry_interval": _SESSION_KEPT_S,
            }
        )
        self.senders = Senders()
        self.plugins_manager = Permissions(self.plugins_manager.app_context, rules, self.senders)
        self._rules = rules
        self._places = asyncio.Semaphore(_MOST_CONNECTIONS)
        self._kept: dict[str, tuple[bytes, int | None]] = {}
        """The retained payload of each topic, and its QoS."""
        self._sending: set[asyncio.Task[Any]] = set()

    async def serve(self, reader: asyncio.StreamReader, writer: asyncio.StreamWriter) -> None:
        """See one connection through, from its login to its end."""
        packets = Packets(reader)
        with contextlib.closing(writer), contextlib.suppress(*ENDED):
            async with asyncio.timeout(_LOGIN_S):
                head, body = await packets.next()
            try:
                login = await admit(head + body, self._rules)
            except RefusedError as refusal:
                writer.write(ConnackPacket.build(0, refusal.code).to_bytes())
                return
            await self._converse(login, packets, Outlet(writer))

    async def retain_message(
        self,
        source_session: Session | None,
        topic_name: str | None,
        data: bytes | bytearray | None,
        qos: int | None = None,
    ) -> None:
        """Keep a message for later subscribers. An empty one clears its topic."""
        if topic_name and data:
            self._kept[topic_name] = (bytes(data), qos)
        elif topic_name:
            self._kept.pop(topic_name, None)

    async def add_subscription(self, subscription: tuple[str, int], session: Session) -> int:
        """Subscribe if that is allowed, and send the retained messages that match."""
        granted = await super().add_subscription(subscription, session)
        if granted != _SUBSCRIPTION_REFUSED:
            self._send_retained(session, subscription[0], granted)
        return granted

    async def _converse(self, login: Login, packets: Packets, outlet: Outlet) -> None:
        shortcut = partial(self._forward, login)
        passed_on = partial(self._passed_on, login.session_id)
        inlet = Inlet(login.packet, packets, shortcut, passed_on)
        if login.resumes:
            await self._hang_up(login.session_id)
        try:
            async with self._places:
                await self.external_connected(inlet, outlet, _LISTENER)
        finally:
            outlet.finished.set()

    async def _hang_up(self, session_id: str) -> None:
        """End a session's last connection first. If it ends later, amqtt deafens the new one too."""
        if outlet := self._outlet(session_id):
            outlet.transport.abort()
            await outlet.finished.wait()

    async def _passed_on(self, session_id: str) -> None:
        """Wait, for half a second at most, until amqtt has passed on what this session sent."""
        for _ in range(100):
            await asyncio.sleep(0.005)
            session, _handler = self.sessions.get(session_id, (None, None))
            if not session or session.delivered_message_queue.empty():
                return

    def _forward(self, sender: Login, topic: str, packet: bytes) -> None:
        if not self._rules.may_publish(sender.user, topic):
            return
        self.senders.note(topic, sender.user, sender.password)
        listeners = {
            session.client_id
            for wanted, holders in self.subscriptions.items()
            if _matches(wanted, topic)
            for session, _ in holders
            if self._rules.may_hear(session.username, topic)
        }
        for session_id in listeners:
            if outlet := self._outlet(session_id):
                outlet.offer(packet)

    def _send_retained(self, session: Session, wanted: str, granted: int) -> None:
        _, handler = self.sessions.get(session.client_id or "", (None, None))
        if not handler:
            return
        for topic, (payload, qos) in self._kept.items():
            if _matches(wanted, topic) and self._rules.may_hear(session.username, topic):
                sent = handler.mqtt_publish(
                    topic, payload, min(granted, qos or granted), retain=True
                )
                task = asyncio.create_task(sent)
                self._sending.add(task)
                task.add_done_callback(self._sending.discard)

    def _outlet(self, session_id: str | None) -> Outlet | None:
        _, handler = self.sessions.get(session_id or "", (None, None))
        if handler and isinstance(handler.writer, Outlet):
            return handler.writer
        return None
