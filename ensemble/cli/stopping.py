"""Ending cleanly."""

import asyncio
import contextlib
import signal
from collections.abc import Coroutine
from typing import Any

from ensemble.cli.terminal import printing_aside
from ensemble.links import mqtt


def until_stopped(main: Coroutine[Any, Any, None]) -> None:
    """Run until the work ends, or until Ctrl-C or a closed terminal, and tidy up either way."""

    async def stoppable() -> None:
        loop, task = asyncio.get_running_loop(), asyncio.current_task()
        assert task

        def stop(*_: object) -> None:
            if not task.cancelling():
                loop.call_soon_threadsafe(task.cancel)

        for name in ("SIGINT", "SIGTERM", "SIGHUP", "SIGBREAK"):
            if hasattr(signal, name):
                signal.signal(getattr(signal, name), stop)
        with contextlib.suppress(asyncio.CancelledError):
            await main

    with printing_aside():
        mqtt.run(stoppable())
