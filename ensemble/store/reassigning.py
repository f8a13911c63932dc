"""Moving a stretch of playing to another person, with all that was typed, taught and learnt in it.

Its notes, motion and takes are the wearer's, and so follow by themselves.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from sqlite3 import Connection, Row

from ensemble.errors import Code, EnsembleError
from ensemble.store import goals, models, people, remembered, sessions
from ensemble.store.visits import Fields

_WITH_A_MODEL = ("plays", "sounds", "off")
"""The settings that make sense only with the gestures that they were chosen for."""


@dataclass(frozen=True)
class _Learnt:
    """A model that was taught in the stretch, and the settings that it was played with."""

    model: bytes
    settings: Fields | None
    """None for a set's model that was never given to anybody."""


def wearers_of(db: Connection, session: str, wearer: str) -> list[str]:
    """The stretches that a wearer's id means, or a device's: those of the last who wore it."""
    query = """
        SELECT id, person FROM wearers WHERE session = ? AND ? IN (id, device) ORDER BY joined, rowid
    """
    if not (rows := db.execute(query, (session, wearer)).fetchall()):
        raise EnsembleError(
            f"Session {session} has no device {wearer!r}.",
            cure="Choose a session from the list.",
            terminal_cure="See `ensemble sessions`.",
            code=Code.NOT_FOUND,
        )
    last = rows[-1]
    if not last["person"]:
        return [last["id"]]
    return [row["id"] for row in rows if row["person"] == last["person"]]


def reassign(db: Connection, session: str, wearer: str, person: str | None) -> list[str]:
    """Say who one wearer of a session really was, and give the stretches' ids. None is a guest.

    The visit keeps its goal, unless the person has one of their own.
    """
    stretches = wearers_of(db, session, wearer)
    goal = goals.of_visit(db, stretches)
    move(db, dict.fromkeys(stretches, person))
    if not goals.of_visit(db, stretches):
        goals.set_for_visit(db, stretches, goal)
    return stretches


def move(db: Connection, wearers: Mapping[str, str | None]) -> None:
    """Give each of these stretches to a person, or to a guest, in one step: two may be swapped."""
    if not db.in_transaction:
        db.execute("BEGIN IMMEDIATE")
    query = "SELECT wearers.id, person, started FROM wearers JOIN sessions ON session = sessions.id"
    found = (db.execute(f"{query} WHERE wearers.id = ?", (id_,)).fetchone() for id_ in wearers)
    moved = [row for row in found if row and row["person"] != wearers[row["id"]]]
    goal_of = {row["id"]: _goal_for(db, row, wearers[row["id"]]) for row in moved}
    learnt = {row["id"]: _learnt_in(db, row) for row in moved}
    for row in reversed(moved):
        remembered.take_back(db, row["id"])
    for row in moved:
        db.execute("UPDATE wearers SET person = ? WHERE id = ?", (wearers[row["id"]], row["id"]))
        goals.set_for_visit(db, [row["id"]], goal_of[row["id"]])
        remembered.hand_on(db, row["id"])
    for row in moved:
        if row["person"]:
            _take_model_back(db, row["person"], row["id"])
    for row in moved:
        if (person := wearers[row["id"]]) and (taught := learnt[row["id"]]):
            _give_model(db, person, taught, row["started"])


def _goal_for(db: Connection, stretch: Row, person: str | None) -> goals.Goal | None:
    """One that was set during the stretch, or else the one that the person had at the time."""
    typed = {each.path for each in remembered.values_of(db, stretch["id"])}
    if (goals.IN_PROFILE,) in typed and (goal := goals.of_visit(db, [stretch["id"]])):
        return goal
    if not person:
        return None
    visits = sessions.visits(db, person=person)
    if since := [visit for visit in visits if visit.started >= stretch["started"]]:
        return goals.of_visit(db, since[0].wearers)
    return goals.of_person(people.find_person(db, person))


def _learnt_in(db: Connection, stretch: Row) -> _Learnt | None:
    """What the stretch's person plays with, if it was taught then, or else its own set's model."""
    person = people.by_id(db, stretch["person"] or "")
    played = models.model_of(db, person.id) if person else None
    if person and played and stretch["id"] in models.taught_by(db, played):
        settings = {name: v for name, v in person.settings.items() if name in _WITH_A_MODEL}
        return _Learnt(played, settings)
    taught = (model for model in models.of_sets() if models.taught_by(db, model) == {stretch["id"]})
    return next((_Learnt(model, None) for model in taught), None)


def _take_model_back(db: Connection, person: str, stretch: str) -> None:
    """If none of what their model learnt was theirs after all, they go back to what is."""
    model = models.model_of(db, person)
    if not model or stretch not in models.taught_by(db, model):
        return
    if person in models.teachers_of(db, model):
        return
    own = (each for each in models.of_sets() if models.teachers_of(db, each) == {person})
    earlier = max(own, key=lambda each: models.taught_at(db, each), default=None)
    models.set_model(db, person, earlier)
    if not earlier and people.find_person(db, person).settings.get("plays") == "gestures":
        people.remember_settings(db, person, {"plays": "strokes"})


def _give_model(db: Connection, person: str, learnt: _Learnt, started: float) -> None:
    """A model of their own gives way only to a newer one that was in use, and is all theirs."""
    if own := models.model_of(db, person):
        is_newer = models.taught_at(db, own) <= started
        if learnt.settings is None or not is_newer or models.holds_others(db, learnt.model, person):
            return
    models.set_model(db, person, learnt.model)
    people.remember_settings(db, person, learnt.settings or {})
