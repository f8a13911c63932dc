"""Jobs, with real commands."""

import asyncio
from datetime import timedelta

import psutil
import pytest

from ensemble.console.jobs import Jobs
from tests.activities.day.made_up import MIDNIGHT, epoch_file


@pytest.fixture
def long_piece(tmp_path):
    """A command that renders half an hour of music, and reports its progress meanwhile."""
    times = [MIDNIGHT + timedelta(minutes=minute) for minute in range(1440)]
    day = epoch_file(tmp_path / "day.csv", times, [time.hour % 5 * 40 for time in times])
    return "day", "music", day, "--out", tmp_path / "day.wav", "--seconds=1800"


def rendering():
    return [child for child in psutil.Process().children() if "--seconds=1800" in child.cmdline()]


async def until(condition):
    async with asyncio.timeout(120):
        while not condition():
            await asyncio.sleep(0.01)


async def cancel(task):
    task.cancel()
    with pytest.raises(asyncio.CancelledError):
        await task


def test_a_cancelled_job_is_killed_and_its_slot_goes_to_the_next(long_piece, tmp_path):
    async def scenario():
        jobs = Jobs()
        tasks = [asyncio.create_task(jobs.run(title, *long_piece)) for title in "abc"]
        await until(lambda: len(rendering()) == 2)
        first_two = set(rendering())
        await cancel(tasks[0])
        assert sum(process.is_running() for process in first_two) == 1
        await until(lambda: set(rendering()) - first_two)
        for task in tasks[1:]:
            await cancel(task)
        just_started = asyncio.create_task(jobs.run("d", *long_piece))
        await asyncio.sleep(0)
        await cancel(just_started)
        assert (rendering(), jobs.progress) == ([], {})

    asyncio.run(scenario())
    assert not (tmp_path / "day.wav").exists()


def test_two_jobs_with_one_title_keep_their_own_progress(long_piece):
    async def scenario():
        jobs, shares = Jobs(), []
        first = asyncio.create_task(jobs.run("Making", *long_piece, on_progress=shares.append))
        await until(lambda: shares and 0 < shares[-1] < 1)
        second = asyncio.create_task(jobs.run("Making", *long_piece))
        await asyncio.sleep(0)
        assert jobs.progress == {"Making": shares[-1]}
        await cancel(second)
        assert jobs.progress == {"Making": shares[-1]}
        await cancel(first)

    asyncio.run(scenario())
