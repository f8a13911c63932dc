"""The embedded broker: amqtt in a process of its own, with limits and access rules added."""

import asyncio
import errno
import logging
import os
import time
from collections.abc import Awaitable, Callable
from functools import lru_cache, partial
from typing import Any

import msgspec
from amqtt.adapters import ReaderAdapter, WriterAdapter
from amqtt.broker import Broker
from amqtt.contexts import Action
from amqtt.mqtt.protocol.broker_handler import BrokerProtocolHandler
from amqtt.session import Session
from paho.mqtt.client import topic_matches_sub

from ensemble.child import Parent
from ensemble.links.access import OWNER, Keys
from ensemble.links.wire import LARGEST_MESSAGE, LEAVES, Topics

MESSAGES_PER_S, BYTES_PER_S = 700, 2_000_000
"""Each connection's share. One that sends faster is read more slowly, and loses nothing."""
_MOST_CONNECTIONS = 200
_BURST_S = 0.15
_FROM_DEVICES = (*LEAVES, "app")
_PLAIN = 0x30
_NOWHERE = "ensemble-alive"
_SIGN_OF_LIFE = bytes([_PLAIN, 2 + len(_NOWHERE), 0, len(_NOWHERE)]) + _NOWHERE.encode()
"""A message that goes to nobody, so that amqtt does not take a busy connection for a dead one."""
_MOST_UNSENT = 4_000_000


class Metered(ReaderAdapter):
    """Hands over whole packets, no faster than a connection's share and none too large.

    Once `shortcut` is set, it gets the plain messages, with no acknowledgement and not retained,
    as (topic, packet). amqtt's own way costs ten times as much for each.
    """

    def __init__(self, reader: ReaderAdapter, writer: WriterAdapter) -> None:
        self.shortcut: Callable[[str, bytes], Awaitable[None]] | None = None
        self._reader, self._writer = reader, writer
        self._packet = b""
        self._paid_until = self._shown_at = 0.0

    async def read(self, n: int = -1) -> bytes:
        """The next `n` bytes."""
        while n and not self._packet:
            head, body = await self._next_packet()
            if head[0] != _PLAIN or not self.shortcut:
                self._packet = head + body
                continue
            await self.shortcut(body[2 : 2 + int.from_bytes(body[:2])].decode(), head + body)
            if time.monotonic() - self._shown_at > 0.5:
                self._packet, self._shown_at = _SIGN_OF_LIFE, time.monotonic()
        data, self._packet = self._packet[:n], self._packet[n:]
        return data

    def feed_eof(self) -> None:
        """End the stream."""
        self._reader.feed_eof()

    async def _next_packet(self) -> tuple[bytes, bytes]:
        head, length = await self._reader.read(1), 0
        for shift in (0, 7, 14, 21):
            head += await self._reader.read(1)
            length |= (head[-1] & 0x7F) << shift
            if head[-1] < 0x80:
                break
        if length > LARGEST_MESSAGE + 1000:
            await self._writer.close()
            raise asyncio.IncompleteReadError(head, length)
        now = time.monotonic()
        cost = max(1 / MESSAGES_PER_S, length / BYTES_PER_S)
        self._paid_until = max(self._paid_until, now) + cost
        if self._paid_until - cost - now > _BURST_S:
            await asyncio.sleep(self._paid_until - cost - now - _BURST_S)
        return head, await self._reader.read(length)


class GuardedBroker(Broker):
    """With keys, a device may use its own topics and no others."""

    def __init__(self, host: str, port: int, topics: Topics, keys: Keys | None) -> None:
        listener = {"bind": f"{host}:{port}", "max_connections": _MOST_CONNECTIONS}
        plugins: dict[str, Any] = {"amqtt.plugins.authentication.AnonymousAuthPlugin": {}}
        super().__init__(
            {"listeners": {"default": listener}, "plugins": plugins, "session_expiry_interval": 30}
        )
        self._topics, self._keys = topics, keys

    async def _client_connected(
        self, listener_name: str, reader: ReaderAdapter, writer: WriterAdapter
    ) -> None:
        await super()._client_connected(listener_name, Metered(reader, writer), writer)

    async def _handle_client_session(
        self, reader: Any, writer: Any, session: Session, *rest: Any
    ) -> None:
        # Nothing more is read from a connection until it has been authenticated.
        reader.shortcut = partial(self._forward, session)
        await super()._handle_client_session(reader, writer, session, *rest)

    async def _authenticate(self, session: Session, _: object) -> bool:
        if not self._keys:
            return True
        # amqtt sends a last will without asking whether its topic is allowed.
        will = session.will_topic if session.will_flag else None
        if will and not await self._topic_filtering(session, will, Action.PUBLISH):
            return False
        return self._keys.accepts(session.username or "", session.password or "")

    async def _topic_filtering(self, session: Session, topic: str, action: Action) -> bool:
        if not self._keys or session.username == OWNER:
            return topic != _NOWHERE
        device, leaf = self._topics.split(topic) or ("", "")
        own = bool(device) and device == session.username
        return own and (action != Action.PUBLISH or leaf in _FROM_DEVICES)

    async def _publish_retained_messages_for_subscription(
        self, subscription: tuple[str, int], session: Session
    ) -> None:
        # amqtt offers every newcomer the retained messages of everybody's subscriptions.
        if any(holder is session for holder, _ in self._subscriptions.get(subscription[0], [])):
            await super()._publish_retained_messages_for_subscription(subscription, session)

    async def _client_message_loop(
        self, client_session: Session, handler: BrokerProtocolHandler
    ) -> None:
        # amqtt forgets the messages that it has read but not passed on when their sender leaves.
        left = handler.wait_disconnect

        async def left_and_drained() -> Any:
            result = await left()
            for _ in range(100):
                await asyncio.sleep(0.005)
                if client_session.delivered_message_queue.empty():
                    break
            return result

        handler.wait_disconnect = left_and_drained  # type: ignore[method-assign]
        await super()._client_message_loop(client_session, handler)

    async def _forward(self, sender: Session, topic: str, packet: bytes) -> None:
        """Pass a packet on as it is. A listener that has stalled misses it, and holds nobody up."""
        wild = not topic or topic[0] == "$" or "#" in topic or "+" in topic
        if wild or not await self._topic_filtering(sender, topic, Action.PUBLISH):
            return
        listeners = {
            session.client_id: session
            for wanted, holders in self._subscriptions.items()
            if _matches(wanted, topic)
            for session, _ in holders
        }
        for session in listeners.values():
            handler: Any = self._get_handler(session)
            allowed = await self._topic_filtering(session, topic, Action.RECEIVE)
            line = allowed and handler and handler.writer and handler.writer._writer.transport
            if line and not line.is_closing() and line.get_write_buffer_size() < _MOST_UNSENT:
                line.write(packet)


_matches = lru_cache(maxsize=4096)(topic_matches_sub)


async def _serve(parent: Parent) -> None:
    lines = parent.lines()
    start = msgspec.json.decode(next(lines))
    keys = Keys(start["key"]) if start["key"] else None
    try:
        await GuardedBroker(start["host"], start["port"], Topics(start["room"]), keys).start()
    except Exception as error:
        cause = error.__cause__ or error
        busy = getattr(cause, "errno", None) in (errno.EADDRINUSE, 10048)
        problem = "is in use" if busy else f"cannot be opened ({cause})"
        cure = "Choose another with --mqtt-port, or join the broker on it with --broker."
        parent.reply(error=f"Port {start['port']} {problem}. {cure}")
        return
    parent.reply(listening=True)
    await asyncio.to_thread(list, lines)
    os._exit(0)


if __name__ == "__main__":
    logging.disable(logging.NOTSET if os.environ.get("ENSEMBLE_DEBUG") else logging.CRITICAL)
    asyncio.run(_serve(Parent()))
