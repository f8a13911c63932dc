"""A device's side of the room's protocol, for everything that plays from this machine."""

import asyncio
import contextlib
from collections.abc import AsyncIterator, Callable

import aiomqtt

from ensemble.links.mqtt import RETRY_S, Address, converse
from ensemble.links.wire import (
    ORDERS,
    BrokenMessageError,
    Order,
    Said,
    Status,
    Topics,
    decode,
    encode,
    leaf_of,
)


class Uplink:
    """One device's connection. While the broker is away, what it sends is dropped."""

    def __init__(self, address: Address, topics: Topics, device: str, kind: str) -> None:
        self.device = device
        self._address = address
        self._topics = topics
        self._kind = kind
        self._outbox: asyncio.Queue[tuple[str, bytes, bool]] = asyncio.Queue(1000)
        self._connected = asyncio.Event()

    def send(self, message: Said) -> None:
        """Publish on one of the device's topics."""
        if self._connected.is_set() and not self._outbox.full():
            self._outbox.put_nowait((self._topic(leaf_of(message)), encode(message), False))

    @contextlib.asynccontextmanager
    async def open(self, obey: Callable[[Order], None]) -> AsyncIterator["Uplink"]:
        """Stay in the room for the length of the block, passing its orders to `obey`."""
        async with asyncio.TaskGroup() as tasks:
            keeper = tasks.create_task(self._keep(obey), name=f"uplink of {self.device}")
            await self._connected.wait()
            try:
                yield self
            finally:
                self.send(Status(online=False))
                with contextlib.suppress(TimeoutError):
                    await asyncio.wait_for(self._outbox.join(), 0.5)
                keeper.cancel()

    async def _keep(self, obey: Callable[[Order], None]) -> None:
        def take(message: aiomqtt.Message) -> None:
            leaf = message.topic.value.rsplit("/", 1)[1]
            with contextlib.suppress(BrokenMessageError):
                obey(decode(message.payload, ORDERS[leaf]))

        will = aiomqtt.Will(self._topic("status"), encode(Status(online=False)))
        reached = False
        task = asyncio.current_task()
        while task and not task.cancelling():
            try:
                async with self._address.client(take, will) as client:
                    await client.subscribe([(self._topic(leaf), 0) for leaf in ORDERS])
                    reached = True
                    self._outbox = asyncio.Queue(1000)
                    self._connected.set()
                    self.send(Status(kind=self._kind))
                    await converse(client, self._outbox)
            except* aiomqtt.MqttError as errors:
                if not reached:
                    raise self._address.refusal(errors.exceptions[0]) from None
            self._connected.clear()
            await asyncio.sleep(RETRY_S)

    def _topic(self, leaf: str) -> str:
        return self._topics.of_device(self.device, leaf)
