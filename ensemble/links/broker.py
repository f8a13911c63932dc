"""The embedded broker: amqtt in a process of its own, with limits and access rules added."""

import asyncio
import errno
import logging
import os
import time
from typing import Any

import msgspec
from amqtt.adapters import ReaderAdapter, WriterAdapter
from amqtt.broker import Broker
from amqtt.contexts import Action
from amqtt.mqtt.protocol.broker_handler import BrokerProtocolHandler
from amqtt.session import Session

from ensemble.child import Parent
from ensemble.links.access import OWNER, Keys
from ensemble.links.wire import LARGEST_MESSAGE, LEAVES, Topics

MESSAGES_PER_S, BYTES_PER_S = 700, 2_000_000
"""Each connection's share. One that sends faster is read more slowly, and loses nothing."""
_MOST_CONNECTIONS = 200
_BURST_S = 0.15
_FROM_DEVICES = (*LEAVES, "app")


class Metered(ReaderAdapter):
    """Hands over whole packets, no faster than a connection's share and none too large."""

    def __init__(self, reader: ReaderAdapter, writer: WriterAdapter) -> None:
        self._reader, self._writer = reader, writer
        self._packet = b""
        self._paid_until = 0.0

    async def read(self, n: int = -1) -> bytes:
        """The next `n` bytes."""
        if n and not self._packet:
            self._packet = await self._next_packet()
        data, self._packet = self._packet[:n], self._packet[n:]
        return data

    def feed_eof(self) -> None:
        """End the stream."""
        self._reader.feed_eof()

    async def _next_packet(self) -> bytes:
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
        return head + await self._reader.read(length)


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
            return True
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
