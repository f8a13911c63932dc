"""Goals, the therapist's notes, and how each visit went."""

from sqlite3 import Connection
from typing import Annotated

from fastapi import APIRouter, Body
from pydantic import BaseModel

from ensemble.activities.progress.goals import STEADILY, Achieved, amount, described, next_step
from ensemble.activities.progress.live import Goals
from ensemble.console.context import Console, Flag, Here, Json, Text
from ensemble.store import goals, people, remembered, sessions
from ensemble.store.database import in_store
from ensemble.store.goals import Goal, Kind
from ensemble.store.remarks import write_remark
from ensemble.store.visits import Visit

router = APIRouter()


class Wanted(BaseModel):
    """A goal as a page sends it."""

    kind: Kind
    target: int


@router.get("/goal")
async def goal(person: str, console: Here) -> Json:
    """A person's goal, that of their visit under way, what they did lately, and any next step."""
    await console.roster.settle()

    def read(db: Connection) -> tuple[Goal | None, list[tuple[Visit, Goal | None]]]:
        found = people.find_person(db, person)
        latest = sessions.attended(db, person=found.id)[-STEADILY - 1 :]
        return goals.of_person(found), [(v, goals.of_visit(db, v.wearers)) for v in latest]

    own, latest = await in_store(read)
    today = next((had for visit, had in latest if visit.session == _under_way(console)), None)
    known = [(visit, had, done) for visit, had in latest if (done := _achieved(console, visit))]
    ended = [done for visit, _, done in known if visit.session != _under_way(console)]
    history = [(had, done) for _, had, done in known]
    # A visit that has only just begun does not take back what the last one showed.
    step = next_step(own, history) or next_step(own, history[: len(ended)])
    return {
        "goal": own and described(own),
        "today": today and described(today),
        "next": step,
        "lately": {kind: _lately(kind, ended) for kind in goals.LARGEST},
    }


@router.post("/goal")
async def set_goal(
    person: Text, goal: Annotated[Wanted | None, Body()], console: Here, later: Flag = False
) -> None:
    """Give a person a goal, or none. With `later`, their visit under way keeps the one it has."""
    wanted = Goal(goal.kind, goal.target) if goal else None
    await console.roster.settle()

    def write(db: Connection) -> None:
        found = people.find_person(db, person)
        own = sessions.visits(db, person=found.id)
        today = next((visit for visit in own if visit.session == _under_way(console)), None)
        if not today:
            goals.set_for_person(db, found.id, wanted)
            return
        # It was set for whoever is playing, and follows them if the name proves wrong.
        remembered.remember(db, today.wearers[-1], goals.as_profile(wanted))
        if not later:
            goals.set_for_visit(db, today.wearers, wanted)

    await in_store(write)
    await refresh_goals(console)


@router.get("/visits")
async def visits(console: Here, session: str = "") -> Json:
    """How a session went for each player, as `ensemble summary` says it."""
    await console.roster.settle()
    return await console.jobs.run("Adding up the session", "summary", f"--session={session}")


@router.post("/visits/note")
async def write_note(
    session: Text,
    wearer: Text,
    text: Annotated[str, Body()],
    seen: Annotated[str | None, Body()] = None,
) -> Json:
    """Keep the therapist's note on the visit that a wearer is part of, unless it is erased.

    `seen` is the text that was edited. What has been written elsewhere since then is kept too.
    """

    def write(db: Connection) -> Json:
        db.execute("BEGIN IMMEDIATE")
        for visit in sessions.visits(db, session=session):
            if wearer in visit.wearers:
                stored = write_remark(db, visit, text, seen)
                return {"kept": True, "joined": stored.split() != text.split(), "text": stored}
        return {"kept": False}

    return await in_store(write)


async def refresh_goals(console: Console) -> None:
    """Bring the room's meters up to date with the store."""
    if live := console.room.events.find(Goals):
        await live.catch_up()


def _under_way(console: Console) -> str | None:
    keeper = console.room.keeper
    return keeper.session if keeper else None


def _achieved(console: Console, visit: Visit) -> Achieved | None:
    """As the room counted it, or as it was last measured. Measuring is no work for the room."""
    live = console.room.events.find(Goals)
    if live and (counted := live.achieved(visit.wearers)):
        return counted
    return Achieved.of(visit.measures) if "active_s" in visit.measures else None


def _lately(kind: Kind, ended: list[Achieved]) -> Json:
    done = ended[-1].done(kind) if ended else 0
    return {"done": round(done), "text": f"Last time: {amount(kind, done)}." if done else ""}
