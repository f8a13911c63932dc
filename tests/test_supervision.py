"""A thread or task that dies is shown, and a loop is started again."""

import asyncio
import threading

import pytest

from ensemble import supervision


@pytest.fixture(autouse=True)
def no_waiting(monkeypatch):
    monkeypatch.setattr(supervision, "_RESTART_S", 0)
    monkeypatch.setattr(supervision, "_UNCLAIMED_S", 0.01)


def shown_after(work):
    async def main():
        with supervision.watching():
            kept = await work()
            await asyncio.sleep(0)
            await asyncio.sleep(0.02)  # Timers fire in order, so this is after the supervisor's.
            return [(said.code, said.values["part"]) for said in supervision.news()], kept

    return asyncio.run(main())[0]


async def fail():
    raise KeyError("Wilhelmina")


def test_a_task_that_is_kept_and_never_awaited_is_shown():
    async def work():
        task = asyncio.create_task(fail())
        await asyncio.wait([task])
        return task

    assert shown_after(work) == [("stopped_by_fault", "task")]


def test_a_task_that_is_awaited_or_cancelled_is_not():
    async def work():
        with pytest.raises(KeyError):
            await asyncio.create_task(fail())
        with pytest.raises(ExceptionGroup):
            async with asyncio.TaskGroup() as tasks:
                tasks.create_task(fail())
                tasks.create_task(asyncio.sleep(60))

    assert shown_after(work) == []


def test_a_callback_and_a_thread_are_shown():
    async def work():
        thread = threading.Thread(target=lambda: 1 / 0)
        thread.start()
        thread.join()
        asyncio.get_running_loop().call_soon(lambda: 1 / 0)

    assert shown_after(work) == [("stopped_by_fault", "thread"), ("stopped_by_fault", "task")]


def test_a_loop_is_started_again_and_its_fault_is_told_once():
    in_task, in_thread = [1, 0, 0], [1, 0, 0]

    async def job():
        return 1 / in_task.pop()

    async def work():
        await supervision.keep_running("clock", job)
        supervision.start_thread("store", lambda: 1 / in_thread.pop()).join()

    assert shown_after(work) == [("fault", "clock"), ("fault", "store")]
    assert in_task == in_thread == []
