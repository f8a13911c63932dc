"""The broker's process. It listens until the room that started it has gone.

The room may send it `{"key"}`, and is told the topics whose senders that key would refuse.
"""

import asyncio
import errno
import logging
import os

import msgspec

from ensemble.child import Parent
from ensemble.errors import Code, EnsembleError
from ensemble.links.access import Keys
from ensemble.links.broker.hub import Hub
from ensemble.links.broker.rules import Rules
from ensemble.links.listening import listener
from ensemble.links.wire import Topics

_IN_USE = (errno.EADDRINUSE, 10048)
"""The second is Windows' own number."""


async def _serve(parent: Parent) -> None:
    lines = parent.lines()
    start = msgspec.json.decode(next(lines))
    keys = Keys(start["key"]) if start["key"] else None
    topics = Topics(start["room"])
    hub = Hub(Rules(topics, keys))
    await hub.start()
    try:
        server = await asyncio.start_server(hub.serve, sock=listener(start["host"], start["port"]))
    except (OSError, OverflowError) as error:
        busy = isinstance(error, OSError) and error.errno in _IN_USE
        problem = "is in use" if busy else f"cannot be opened ({error})"
        refusal = EnsembleError(
            f"Port {start['port']} {problem}.",
            cure="Close the program that uses it, and try again.",
            terminal_cure="Choose another with --mqtt-port, or join the broker on it with --broker.",
            code=Code.UNAVAILABLE,
        )
        parent.reply(error=refusal.packed())
        return
    async with server:
        parent.reply(listening=True)
        while question := await asyncio.to_thread(next, lines, b""):
            stricter = Rules(topics, Keys(msgspec.json.decode(question)["key"]))
            parent.reply(refused=hub.senders.refused_by(stricter))
        os._exit(0)


if __name__ == "__main__":
    logging.disable(logging.NOTSET if os.environ.get("ENSEMBLE_DEBUG") else logging.CRITICAL)
    # Windows' usual loop closes its listener for good when one connection is aborted as it is accepted.
    with asyncio.Runner(loop_factory=asyncio.SelectorEventLoop) as runner:
        runner.run(_serve(Parent()))
