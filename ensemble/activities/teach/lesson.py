"""Leads a therapist through recording a gesture set, in the terminal."""

import asyncio
from pathlib import Path

from ensemble.activities.teach.live import COUNT, COUNT_S, record_take
from ensemble.cli.common import say
from ensemble.cli.hosting import ask, first_watch
from ensemble.console.context import Console
from ensemble.errors import EnsembleError
from ensemble.gestures.advice import check_take
from ensemble.gestures.attempts import spoken
from ensemble.gestures.folder import SetFolder
from ensemble.gestures.sets import REST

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
            if await ask("Enter tries again, q trains now: ") in ("q", None):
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
