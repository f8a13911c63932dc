"""The commands for one person's data as a whole."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option, Typer, confirm

from ensemble.cli import common
from ensemble.cli.common import (
    AsJson,
    Name,
)
from ensemble.errors import EnsembleError, UsageError

app = Typer()


@app.command()
def people(as_json: AsJson = False) -> None:
    """List the people."""
    from ensemble.store.database import opened
    from ensemble.store.people import everybody, labels

    with opened() as db:
        listed = [{"id": person.id, "name": person.name} for person in everybody(db)]
        shown = labels(db)
    lines = [
        p["name"] if shown[p["id"]] == p["name"] else f"{shown[p['id']]}  {p['id']}" for p in listed
    ]
    common.report({"people": listed}, as_json, *lines or ["Nobody is known yet."])


@app.command()
def assign(
    session: Annotated[str, Argument(help="A session's id, or last.")],
    device: Annotated[str, Argument(help="A device, for the last who wore it, or a wearer's id.")],
    name: Annotated[str | None, Argument()] = None,
    new: Annotated[bool, Option("--new", help="Add a person, though the name is in use.")] = False,
    as_json: AsJson = False,
) -> None:
    """Say who wore a device in a session. With no name, it was a guest."""
    from ensemble.store.database import opened
    from ensemble.store.people import find_or_add, labels
    from ensemble.store.reassigning import reassign
    from ensemble.store.sessions import find_session, visits

    with opened() as db:
        found = find_session(db, session)
        person = find_or_add(db, name, new=new) if name else None
        moved = reassign(db, found, device, person.id if person else None)
        called = labels(db)[person.id] if person else "a guest"
        others = [
            {"wearer": wearing.id, "name": visit.name}
            for visit in visits(db, session=found)
            for wearing in visit.wearings
            if wearing.device == device and wearing.id not in moved
        ]
    lines = [f"{device} was {'last ' * bool(others)}worn by {called}."]
    if others:
        lines.append("It changed hands. To move an earlier wearer, give their id as the device:")
        lines += [f"  {other['wearer']}  {other['name']}" for other in others]
    common.report({"session": found, "name": name, "others": others}, as_json, *lines)


@app.command()
def goal(
    name: Name,
    repetitions: Annotated[int | None, Option(help="So many in a session.")] = None,
    reach: Annotated[int | None, Option(help="A movement of so many degrees.")] = None,
    minutes: Annotated[int | None, Option(help="So many minutes of movement.")] = None,
    none: Annotated[bool, Option("--none", help="Take the goal away.")] = False,
    as_json: AsJson = False,
) -> None:
    """Show a person's goal, or set the one for their sessions to come."""
    from ensemble.activities.progress.goals import described
    from ensemble.store import goals
    from ensemble.store.database import opened
    from ensemble.store.people import find_person

    targets = zip(goals.LARGEST, (repetitions, reach, minutes), strict=True)
    wanted = [goals.Goal(kind, target) for kind, target in targets if target is not None]
    if len(wanted) + none > 1:
        raise UsageError("Give only one of --repetitions, --reach, --minutes and --none.")
    with opened() as db:
        person = find_person(db, name)
        if wanted or none:
            goals.set_for_person(db, person.id, wanted[0] if wanted else None)
        found = goals.of_person(find_person(db, person.id))
    shown = described(found) if found else None
    said = f"{person.name}'s goal is {shown['text']}." if shown else f"{person.name} has no goal."
    common.report({"name": person.name, "goal": shown}, as_json, said)


@app.command()
def export(
    name: Name, out: Annotated[Path, Option(help="The file to write.")], as_json: AsJson = False
) -> None:
    """Write one person's whole data as one file."""
    from ensemble.activities.progress.measuring import measured_visits
    from ensemble.store.database import opened
    from ensemble.store.exporting import export_person
    from ensemble.store.people import find_person

    with opened() as db:
        person = find_person(db, name)
        # How they played together with others can be measured only here.
        measured_visits(db, person=person.id)
        left_out = export_person(db, person, out)
    common.report({"file": str(out), "left_out": left_out}, as_json, f"Wrote {out}.", *left_out)


@app.command("import")
def import_(file: Path, as_json: AsJson = False) -> None:
    """Add a person from an export."""
    from ensemble.store.database import opened
    from ensemble.store.importing import import_person

    with opened() as db:
        person = import_person(db, file)
    common.report({"id": person.id, "name": person.name}, as_json, f"{person.name} is here.")


@app.command()
def rename(
    name: Name,
    new_name: str,
    namesake: Annotated[bool, Option("--namesake", help="Allow a name that is in use.")] = False,
    as_json: AsJson = False,
) -> None:
    """Give a person another name. Their history stays theirs."""
    from ensemble.store import people as known
    from ensemble.store.database import opened

    with opened() as db:
        person = known.rename(db, known.find_person(db, name), new_name, namesake=namesake)
    common.report({"id": person.id, "name": person.name}, as_json, f"They are now {person.name}.")


@app.command("merge-people")
def merge_people(
    name: Name,
    into: Annotated[str, Option(help="The person who stays, and whose settings stand.")],
    as_json: AsJson = False,
) -> None:
    """Make one person of two, as after a typing mistake."""
    from ensemble.store import people as known
    from ensemble.store.database import opened

    with opened() as db:
        person = known.merge(db, known.find_person(db, name), known.find_person(db, into))
    common.report({"id": person.id, "name": person.name}, as_json, f"All of it is {person.name}'s.")


@app.command()
def erase(
    name: Name,
    yes: Annotated[bool, Option("--yes", help="Do not ask.")] = False,
    dry_run: Annotated[bool, Option("--dry-run", help="Only say what would go.")] = False,
    as_json: AsJson = False,
) -> None:
    """Erase a person for good, with their motion, models and recordings."""
    from ensemble.activities.progress.measuring import measure_companions
    from ensemble.store import erase as eraser
    from ensemble.store.database import opened
    from ensemble.store.people import find_person

    with opened() as db:
        person = find_person(db, name)
        plan = eraser.plan_erasure(db, person)
        beforehand = [f"Erasing {person.name} removes:", *(f"  {line}" for line in plan.goes())]
        if dry_run:
            said = {"name": person.name, "goes": plan.goes(), "stays": plan.stays()}
            common.report(said, as_json, *beforehand, *plan.stays())
            return
        if not yes:
            for line in (*beforehand, *plan.stays()):
                common.say(line)
            if not confirm("Erase all of this for good?", err=True):
                raise EnsembleError("Nothing was erased.")
        measure_companions(db, person.id)
        done = eraser.erase(db, person)
    said = {"erased": person.name, "elsewhere": [str(path) for path in done.elsewhere]}
    common.report(said, as_json, f"{person.name} is erased.", *done.stays())
