"""A device's side of the room's protocol, for everything that plays from this machine."""

import asyncio
import contextlib
from collections.abc import AsyncIterator, Callable

import aiomqtt

from ensemble.links.mqtt import RETRY_S, Address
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
        self._address, self._topics, self._kind = address, topics, kind
        self._outbox: asyncio.Queue[tuple[str, bytes]] = asyncio.Queue(1000)
        self._connected = asyncio.Event()

    def send(self, message: Said) -> None:
        """Publish on one of the device's topics."""
        if self._connected.is_set() and not self._outbox.full():
            self._outbox.put_nowait((leaf_of(message), encode(message)))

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
        will = aiomqtt.Will(self._topic("status"), encode(Status(online=False)))
        reached = False
        while True:
            try:
                async with self._address.client(will) as client, asyncio.TaskGroup() as tasks:
                    await client.subscribe([(self._topic(leaf), 0) for leaf in ORDERS])
                    reached = True
                    self._connected.set()
                    self.send(Status(kind=self._kind))
                    tasks.create_task(self._write(client))
                    async for message in client.messages:
                        with contextlib.suppress(BrokenMessageError):
                            kind = ORDERS[message.topic.value.rsplit("/", 1)[1]]
                            obey(decode(message.payload, kind))
            except* aiomqtt.MqttError as errors:
                if not reached:
                    raise self._address.refusal(errors.exceptions[0]) from None
            self._connected.clear()
            self._outbox = asyncio.Queue(1000)
            await asyncio.sleep(RETRY_S)

    async def _write(self, client: aiomqtt.Client) -> None:
        while True:
            leaf, payload = await self._outbox.get()
            await client.publish(self._topic(leaf), payload)
            self._outbox.task_done()

    def _topic(self, leaf: str) -> str:
        return self._topics.of_device(self.device, leaf)
