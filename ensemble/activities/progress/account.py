"""How a visit went, in brief: for its card in the console, and for the clinic's own record."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from sqlite3 import Connection

from ensemble.activities.progress.goals import (
    STEADILY,
    Achieved,
    amount,
    described,
    next_step,
    outcome,
    standing,
)
from ensemble.activities.progress.measuring import measured
from ensemble.activities.progress.played import Played, played_in
from ensemble.reports.words import day, duration, moment
from ensemble.store import goals, people, sessions
from ensemble.store.goals import Goal
from ensemble.store.remarks import remark_on
from ensemble.store.visits import Fields, Visit


@dataclass(frozen=True)
class Account:
    """A measured visit, with all that is told of it."""

    visit: Visit
    goal: Goal | None
    played: Played
    note: str

    @property
    def achieved(self) -> Achieved:
        """What a goal can count."""
        return Achieved.of(self.visit.measures)


def account_of(db: Connection, visit: Visit) -> Account:
    """A visit's account. It is measured first if need be."""
    goal = goals.of_visit(db, visit.wearers)
    return Account(measured(db, visit), goal, played_in(db, visit), remark_on(db, visit))


def with_plain_names(visits: Sequence[Visit]) -> list[Visit]:
    """One session's visits, with the guests told apart by number and not by device."""
    guests = [visit.wearers for visit in visits if not visit.person]
    return [
        visit
        if visit.person
        else replace(
            visit, name=f"Guest {guests.index(visit.wearers) + 1}" if guests[1:] else "Guest"
        )
        for visit in visits
    ]


def card(db: Connection, visit: Visit) -> Fields:
    """All that the console shows of a visit."""
    account = account_of(db, visit)
    person = people.by_id(db, visit.person or "")
    own = sessions.attended(db, person=person.id) if person else []
    before = [each for each in own if each.started < visit.started]
    earlier = [account_of(db, each) for each in before[1 - STEADILY :]]
    is_latest = len(before) == len(own) - 1
    coming = goals.of_person(person) if person and is_latest else None
    history = [(each.goal, each.achieved) for each in (*earlier, account)]
    return {
        "name": visit.name,
        "person": visit.person,
        "wearer": visit.wearers[0],
        "worn": _stretches(visit),
        "repetitions": account.achieved.repetitions,
        "moving": duration(account.achieved.active_s),
        "furthest_deg": account.achieved.furthest_deg or None,
        "played": account.played.in_words(),
        "goal": account.goal and standing(account.goal, account.achieved),
        "is_latest": is_latest,
        "coming_goal": described(coming) if coming and coming != account.goal else None,
        "next": next_step(coming, history),
        "note": account.note,
        "summary": summary(account, earlier[-1] if earlier else None),
    }


def summary(account: Account, before: Account | None) -> str:
    """A few plain lines to paste into a record. The therapist's note is not among them."""
    visit, achieved = account.visit, account.achieved
    time = f"{duration(visit.measures['worn_s'])}, with {duration(achieved.active_s)} of movement"
    lines = [
        f"{visit.name}, music session of {moment(visit.when)}",
        f"Time: {time}.",
        f"Played: {account.played.in_words() or 'nothing'}.",
        f"Repetitions: {achieved.repetitions:,}.",
        f"Range: {_range(visit.measures)}.",
        f"Goal: {outcome(account.goal, achieved) if account.goal else 'none was set'}.",
    ]
    kind = account.goal.kind if account.goal else "repetitions"
    if before and (then := before.achieved.done(kind)):
        lines.append(f"The session before, on {day(before.visit.when)}: {amount(kind, then)}.")
    return "\n".join(lines)


def _range(measures: Fields) -> str:
    if reach := measures["reach"]:
        return (
            f"a usual reach of {reach['usual_deg']}°, and {reach['furthest_deg']}° at the furthest"
        )
    if tilt := measures["tilt"]:
        return (
            f"the forearm lifted through {tilt['lift_deg']}° and turned through {tilt['turn_deg']}°"
        )
    return "not measured"


def _stretches(visit: Visit) -> list[Fields]:
    """Each stretch on one watch, and how many minutes into the visit it began."""
    first = visit.wearings[0].joined
    return [{"id": each.id, "minute": round((each.joined - first) / 60)} for each in visit.wearings]
