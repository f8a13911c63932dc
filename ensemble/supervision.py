"""No thread or task dies unseen: its fault is logged and shown, and a loop is started again.

A `part` is a few fixed words for what has failed, such as "store".
"""

import asyncio
import contextlib
import logging
import threading
import time
from collections import deque
from collections.abc import Awaitable, Callable, Iterator
from typing import Any

from ensemble.notices import Notice, notice

_RESTART_S = 0.5
_REPEAT_S = 30.0
_UNCLAIMED_S = 1.0
"""A failed task whose result nobody has asked for by now has died unwatched."""
_CURE = "If it goes on, press Check this computer, under This computer."
_log = logging.getLogger(__name__)
_unshown: deque[Notice] = deque(maxlen=20)
_reported_at: dict[tuple[str, type], float] = {}


def report(part: str, error: BaseException, *, goes_on: bool = True) -> None:
    """Log a fault and have it shown, from any thread. One that keeps coming is told seldom."""
    fault, now = (part, type(error)), time.monotonic()
    if fault in _reported_at and now - _reported_at[fault] < _REPEAT_S:
        return
    _reported_at[fault] = now
    _log.error("The %s failed", part, exc_info=error)
    if goes_on:
        code, text = "fault", f"The {part} goes on after a fault"
        plain = "Something went wrong, and Ensemble is trying again."
    else:
        code, text = "stopped_by_fault", f"A {part} has stopped after a fault"
        plain = "Something went wrong, and a part of Ensemble has stopped."
    _unshown.append(notice(code, f"{text}: {type(error).__name__}", f"{plain} {_CURE}", part=part))


def news() -> list[Notice]:
    """The faults since the last call."""
    return [_unshown.popleft() for _ in range(len(_unshown))]


@contextlib.contextmanager
def surviving(part: str) -> Iterator[None]:
    """Report a fault in the block, and go on after it."""
    try:
        yield
    except Exception as error:
        report(part, error)


async def keep_running(part: str, job: Callable[[], Awaitable[object]]) -> None:
    """Run a job until it returns, and start it again after each fault."""
    task = asyncio.current_task()
    assert task
    while True:
        with surviving(part):
            await job()
            return
        if task.cancelling():
            return
        await asyncio.sleep(_RESTART_S)


def start_thread(part: str, job: Callable[[], object]) -> threading.Thread:
    """The same, on a daemon thread."""

    def run() -> None:
        while True:
            with surviving(part):
                job()
                return
            time.sleep(_RESTART_S)

    thread = threading.Thread(target=run, name=part, daemon=True)
    thread.start()
    return thread


@contextlib.contextmanager
def watching() -> Iterator[None]:
    """Report every other thread, and every task and callback of the running loop, that dies."""
    loop = asyncio.get_running_loop()
    hook, factory = threading.excepthook, loop.get_task_factory()
    handler = loop.get_exception_handler()
    _unshown.clear()
    _reported_at.clear()
    threading.excepthook = _thread_died
    loop.set_task_factory(_watched_task)
    loop.set_exception_handler(_callback_died)
    try:
        yield
    finally:
        threading.excepthook = hook
        loop.set_task_factory(factory)
        loop.set_exception_handler(handler)


def _thread_died(death: threading.ExceptHookArgs) -> None:
    if isinstance(death.exc_value, Exception):
        report("thread", death.exc_value, goes_on=False)


def _callback_died(loop: asyncio.AbstractEventLoop, context: dict[str, Any]) -> None:
    error = context.get("exception")
    # A connection that breaks is reported here too, and is no fault of ours.
    if isinstance(error, Exception) and "handle" in context:
        report("task", error, goes_on=False)
    else:
        loop.default_exception_handler(context)


def _watched_task(loop: asyncio.AbstractEventLoop, coro: Any, **options: Any) -> asyncio.Task[Any]:
    task = asyncio.Task(coro, loop=loop, **options)
    task.add_done_callback(_task_ended)
    return task


def _task_ended(task: asyncio.Task[Any]) -> None:
    if _unclaimed(task):
        task.get_loop().call_later(_UNCLAIMED_S, _report_if_unclaimed, task)


def _report_if_unclaimed(task: asyncio.Task[Any]) -> None:
    if _unclaimed(task) and (error := task.exception()):
        report("task", error, goes_on=False)


def _unclaimed(task: asyncio.Task[Any]) -> bool:
    """Asyncio's own flag. It acts on it only when a task is freed, which a kept one never is."""
    return bool(getattr(task, "_log_traceback", False))
