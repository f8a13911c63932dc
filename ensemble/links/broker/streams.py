"""The two directions of a connection, as amqtt reads and writes them."""

import asyncio
import contextlib
import time
from collections.abc import Awaitable, Callable

from amqtt.adapters import ReaderAdapter, StreamWriterAdapter

from ensemble.links.broker.rules import NOWHERE
from ensemble.links.wire import LARGEST_MESSAGE

MESSAGES_PER_S, BYTES_PER_S = 700, 2_000_000
"""Each connection's share. One that sends faster is read more slowly, and loses nothing."""
_BURST_S = 0.15
_LARGEST_PACKET = LARGEST_MESSAGE + 1000
_MOST_UNSENT = 4_000_000
_CONNECT, _DISCONNECT = 0x10, 0xE0
_PLAIN = 0x30
"""The first byte of a message that is neither acknowledged nor retained."""
_SIGN_OF_LIFE = bytes([_PLAIN, 2 + len(NOWHERE), 0, len(NOWHERE)]) + NOWHERE.encode()
"""A message that goes to nobody, so that amqtt does not take a busy connection for a dead one."""
_SIGN_EVERY_S = 0.5
ENDED = (OSError, asyncio.IncompleteReadError)
"""What reading a packet raises once its connection is closed or broken."""


class Packets:
    """Reads whole packets, no faster than a connection's share and none too large."""

    def __init__(self, reader: asyncio.StreamReader) -> None:
        self._reader = reader
        self._paid_until = 0.0

    async def next(self) -> tuple[bytes, bytes]:
        """The next packet's fixed header, and the rest of it."""
        head, length = await self._header()
        if length > _LARGEST_PACKET:
            raise ConnectionAbortedError("a packet is too large")
        await self._pay_for(length)
        return head, await self._reader.readexactly(length)

    async def _header(self) -> tuple[bytes, int]:
        head = await self._reader.readexactly(1)
        length = 0
        for shift in (0, 7, 14, 21):
            head += await self._reader.readexactly(1)
            length |= (head[-1] & 0x7F) << shift
            if head[-1] < 0x80:
                return head, length
        raise ConnectionAbortedError("a packet's length has no end")

    async def _pay_for(self, length: int) -> None:
        now = time.monotonic()
        turn = max(self._paid_until, now)
        self._paid_until = turn + max(1 / MESSAGES_PER_S, length / BYTES_PER_S)
        if turn - now > _BURST_S:
            await asyncio.sleep(turn - now - _BURST_S)


class Inlet(ReaderAdapter):
    """What amqtt reads: the checked CONNECT, and then all but the plain messages.

    Those go to `shortcut` as (topic, packet), since amqtt's own way costs ten times as much.
    amqtt forgets what it has read but not passed on when the sender leaves, so it learns of the
    leaving only after `passed_on` has returned.
    """

    def __init__(
        self,
        connect: bytes,
        packets: Packets,
        shortcut: Callable[[str, bytes], None],
        passed_on: Callable[[], Awaitable[None]],
    ) -> None:
        self._unread = connect
        self._packets = packets
        self._shortcut = shortcut
        self._passed_on = passed_on
        self._shown_at = 0.0

    async def read(self, n: int = -1) -> bytes:
        """The next `n` bytes."""
        try:
            while n and not self._unread:
                await self._take_packet()
        except ENDED as error:
            await self._passed_on()
            # After some errors, such as a socket's timeout, amqtt would read on for ever.
            raise ConnectionAbortedError from error
        data = self._unread[:n]
        self._unread = self._unread[n:]
        return data

    def feed_eof(self) -> None:
        """Nothing: the stream ends when its socket does."""

    async def _take_packet(self) -> None:
        head, body = await self._packets.next()
        if head[0] & 0xF0 == _CONNECT:
            raise ConnectionAbortedError("a connection logs in only once")
        if head[0] == _PLAIN:
            self._shortcut(_topic(body), head + body)
            self._show_life()
            return
        self._unread = head + body
        if head[0] == _DISCONNECT:
            await self._passed_on()

    def _show_life(self) -> None:
        now = time.monotonic()
        if now - self._shown_at > _SIGN_EVERY_S:
            self._unread = _SIGN_OF_LIFE
            self._shown_at = now


class Outlet(StreamWriterAdapter):
    """What amqtt writes to, and the shortcut too."""

    def __init__(self, writer: asyncio.StreamWriter) -> None:
        super().__init__(writer)
        self.transport = writer.transport
        self.finished = asyncio.Event()
        """Set once amqtt has done with the connection."""

    def offer(self, packet: bytes) -> None:
        """Send a packet as it is. A listener that has stalled misses it, and holds nobody up."""
        stalled = self.transport.get_write_buffer_size() >= _MOST_UNSENT
        if not stalled and not self.transport.is_closing():
            self.write(packet)

    async def drain(self) -> None:
        """Wait for room to write. It is left to the inlet to report a lost connection."""
        with contextlib.suppress(ConnectionError):
            await super().drain()


def _topic(body: bytes) -> str:
    end = 2 + int.from_bytes(body[:2])
    if end > len(body):
        raise ConnectionAbortedError("a topic runs past the end of its packet")
    return body[2:end].decode()
