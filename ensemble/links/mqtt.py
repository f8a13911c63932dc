"""Connecting to a broker."""

import asyncio
import logging
import secrets
import socket
import ssl
import sys
from collections.abc import Callable, Coroutine
from dataclasses import dataclass, field, replace
from typing import Any, TypeVar
from urllib.parse import parse_qs, unquote, urlsplit

import aiomqtt

from ensemble.errors import Code, EnsembleError, UsageError
from ensemble.links.access import OWNER, Keys

PORT = 1883
RETRY_S = 0.3
_TLS_PORT = 8883
_USES_TLS = {"mqtt": False, "tcp": False, "mqtts": True, "ssl": True}
_Result = TypeVar("_Result")
_QUIET = logging.getLogger("ensemble.mqtt")
_QUIET.addHandler(logging.NullHandler())
_QUIET.propagate = False


@dataclass(frozen=True)
class Address:
    """A broker, and how to log in to it."""

    host: str = "127.0.0.1"
    port: int = PORT
    user: str | None = None
    password: str | None = field(default=None, repr=False)
    tls: bool = False
    ca_file: str | None = None

    @classmethod
    def parse(cls, url: str | None) -> "Address":
        """The broker at `mqtt[s]://[user:password@]host[:port][?ca=FILE]`, or the local one."""
        url = url or cls.host
        if "://" not in url:
            url = f"mqtt://{url}"
        try:
            parts = urlsplit(url)
            tls = _USES_TLS[parts.scheme]
            port = parts.port or (_TLS_PORT if tls else PORT)
            host = parts.hostname or ""
            if not host.encode("idna"):
                raise ValueError("no host")
        except (ValueError, LookupError):
            raise UsageError("--broker is no address. Write it as mqtt://host:1883.") from None
        user = parts.username and unquote(parts.username)
        password = parts.password and unquote(parts.password)
        ca_file = parse_qs(parts.query).get("ca", [None])[0]
        return cls(host, port, user, password, tls, ca_file)

    def as_owner(self) -> "Address":
        """With this machine's own login, which a room on it asks for when it is on the LAN."""
        if self.user or self.host not in ("127.0.0.1", "localhost", "::1"):
            return self
        return replace(self, user=OWNER, password=Keys.of_this_machine().password(OWNER))

    def client(
        self, take: Callable[[aiomqtt.Message], None], will: aiomqtt.Will | None = None
    ) -> aiomqtt.Client:
        """A client that sends every message at once, and hands each to `take` as it is read.

        Nothing queues up in it, and a message is spared three turns of the event loop.
        """

        class Straight(asyncio.Queue[aiomqtt.Message]):
            def put_nowait(self, item: aiomqtt.Message) -> None:
                try:
                    take(item)
                except Exception:
                    logging.getLogger(__name__).exception("A message on %s failed", item.topic)

        try:
            context = ssl.create_default_context(cafile=self.ca_file) if self.tls else None
        except OSError as error:
            raise EnsembleError(
                f"{self.ca_file}: it is no certificate.", cure="Check ?ca=.", code=Code.WRONG_KIND
            ) from error
        return aiomqtt.Client(
            self.host,
            self.port,
            username=self.user,
            password=self.password,
            identifier=f"ensemble-{secrets.token_hex(7)}",
            will=will,
            keepalive=10,
            timeout=4,
            tls_context=context,
            logger=_QUIET,
            queue_type=Straight,
            socket_options=[(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)],
        )

    def refusal(self, error: Exception) -> EnsembleError:
        """A failed connection, in the user's words."""
        login = "authori" in str(error).lower() or "password" in str(error).lower()
        return EnsembleError(
            f"The broker at {self} cannot be reached ({error}).",
            cure="Ask whoever set it up to check it.",
            terminal_cure="Check the user and password in --broker."
            if login
            else "Start it, or check --broker.",
            code=Code.FORBIDDEN if login else Code.UNAVAILABLE,
        )

    def __str__(self) -> str:
        return f"{'mqtts' if self.tls else 'mqtt'}://{self.host}:{self.port}"


async def converse(client: aiomqtt.Client, outbox: asyncio.Queue[tuple[str, bytes, bool]]) -> None:
    """Publish each (topic, payload, retain) of the outbox, until the connection fails."""

    async def write() -> None:
        # Python 3.11's wait_for, which aiomqtt uses, can swallow a cancellation.
        while not writer.cancelling():
            topic, payload, retain = await outbox.get()
            await client.publish(topic, payload, retain=retain)
            outbox.task_done()

    if (caller := asyncio.current_task()) and caller.cancelling():
        raise asyncio.CancelledError  # it was swallowed while connecting or subscribing
    async with asyncio.TaskGroup() as tasks:
        writer = tasks.create_task(write(), name="publish")
        await anext(client.messages)


def run(main: Coroutine[Any, Any, _Result]) -> _Result:
    """Run on a loop that aiomqtt can use, and raise a task group's user error as itself."""
    factory = asyncio.SelectorEventLoop if sys.platform == "win32" else None
    try:
        with asyncio.Runner(loop_factory=factory) as runner:
            return runner.run(main)
    except ExceptionGroup as group:
        first: BaseException = group
        while isinstance(first, ExceptionGroup):
            first = first.exceptions[0]
        if isinstance(first, EnsembleError):
            raise first from None
        raise
