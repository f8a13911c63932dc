"""Leads a therapist through recording a gesture set, in the terminal."""

import asyncio
from pathlib import Path

from ensemble.activities.teach.live import COUNT, COUNT_S, record_take
from ensemble.activities.teach.run import record_run
from ensemble.cli.common import say
from ensemble.cli.hosting import ask, first_watch
from ensemble.console.context import Console
from ensemble.errors import EnsembleError
from ensemble.gestures.advice import check_take
from ensemble.gestures.attempts import spoken
from ensemble.gestures.folder import SetFolder, set_aside_among
from ensemble.gestures.sets import REST, Take
from ensemble.room.room import Room

_QUIT = ("q", None)
_CHOICES = "Enter keeps it and goes on, r redoes it, d deletes it, q trains now: "


async def lead(
    console: Console, folder: SetFolder, wanted: list[str], device: str | None, out: Path
) -> None:
    """Record a take of each name in turn, and then train."""
    watch = await first_watch(console, device, say)
    await ask(f"{watch} is here. Press Enter to begin: ")
    done = 0
    while done < len(wanted):
        label = wanted[done]
        what = "rest, without playing" if label == REST else spoken(label)
        say(f"Take {done + 1} of {len(wanted)}: {what}")
        counting = asyncio.create_task(_count_down())
        try:
            take = await record_take(console.room, watch, label)
        except EnsembleError as error:
            counting.cancel()
            say(str(error))
            if await ask("Enter tries again, q trains now: ") in _QUIT:
                break
            continue
        others = list(folder.takes().values())
        file = folder.add(take)
        problem = check_take(take, others)
        say(f"Saved as {file}. {problem or 'It looks good.'}")
        answer = await ask(_CHOICES)
        if answer in ("r", "d"):
            folder.delete(file)
        if answer == "q":
            break
        if answer != "r":
            done += 1
    await _train(console, folder, out)


async def lead_runs(
    console: Console, folder: SetFolder, labels: list[str], device: str | None, out: Path
) -> None:
    """Have each gesture done five times over, and then train."""
    watch = await first_watch(console, device, say)
    for label in labels:
        while (
            answer := await ask(f"Next: {spoken(label)}. Enter begins, q trains now: ")
        ) not in _QUIT:
            try:
                takes = await _record(console.room, watch, label)
            except EnsembleError as error:
                say(str(error))
                continue
            files = [folder.add(take) for take in takes]
            aside = set_aside_among(folder.takes())
            say(f"Saved {len(files)} takes." if len(files) > 1 else "Saved one take.")
            for file in filter(aside.__contains__, files):
                say(str(aside[file]))
            break
        if answer in _QUIT:
            break
    await _train(console, folder, out)


async def _record(room: Room, watch: str, label: str) -> list[Take]:
    if label == REST:
        say("Rest for ten seconds, without playing.")
        return [await record_take(room, watch, label)]
    entered = asyncio.create_task(ask("Do it five times, and then press Enter.\n"))
    try:
        return await record_run(room, watch, label, entered.done, lambda count: say(f"  {count}"))
    finally:
        await entered


async def _train(console: Console, folder: SetFolder, out: Path) -> None:
    say("Training.")
    found = await console.jobs.run(
        "Training", "train", folder.path.absolute(), "--out", out.absolute()
    )
    for line in (f"Wrote {out}.", *found["advice"]):
        say(line)


async def _count_down() -> None:
    await asyncio.sleep(0.1)
    for count in range(COUNT, 0, -1):
        say(f"  {count}")
        await asyncio.sleep(COUNT_S)
    say("  Go!")
