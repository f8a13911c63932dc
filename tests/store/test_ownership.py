"""Whatever a therapist does, in whatever order, each person's data stays their own."""

import asyncio
import copy
import itertools
import json
import os
import shutil
import tempfile
from pathlib import Path
from typing import NamedTuple

import numpy as np
from hypothesis import Phase, settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, initialize, invariant, precondition, rule

from ensemble.activities.teach import shelf
from ensemble.files import home, named, names_in
from ensemble.room.setup import read_setup, write_setup
from ensemble.store import belongings, models, people, reassigning, sessions
from ensemble.store.backup import restoring
from ensemble.store.backup.making import back_up
from ensemble.store.database import opened
from ensemble.store.erase import erase
from ensemble.store.events import Event
from ensemble.store.export_file import EventRow, File, Header, Samples, read_lines
from ensemble.store.exporting import export_person
from ensemble.store.importing import import_person
from tests.support.clinic import Clinic
from tests.support.interrupting import crash, ctrl_c, interrupted, no_space

DEVICES = st.sampled_from(["w1", "w2", "w3"])
NAMES = st.sampled_from(["Ann", "Bob", "mark", "a", "pan"])
SETS = st.sampled_from(["mark time", "Ann"])
ANY = st.integers(0, 99)
EDITS = st.sampled_from(
    [{"volume": 0.3}, {"sensitivity": 2}, {"pan": 1}, {"instrument": "pad"}, {"off": ["forward"]}]
)
FAILURES = st.sampled_from([crash, ctrl_c, no_space])
STEPS = st.integers(2, 35)
"""The first two steps of an erasure note that it has begun."""


class Guest(NamedTuple):
    """Somebody whom nobody named before their session ended."""

    session: str
    wearer: str


def one_of(things, number):
    return things[number % len(things)]


def mark_of(take):
    return round(float(take.splitlines()[1].split(b",")[5]))


def everybodys_data():
    with opened() as db:
        return {person.id: data_of(db, person) for person in people.everybody(db)}


def erase_by_id(person):
    with opened() as db:
        erase(db, people.find_person(db, person))


def open_the_store():
    with opened():
        pass


def typed_for(profile):
    return profile.get("pace", {}).get("max_hr")


class Mark(Event, frozen=True, tag="mark"):
    mark: object


def data_of(db, person):
    wearers = [w for visit in sessions.visits(db, person=person.id) for w in visit.wearers]
    return {
        "person": person,
        "model": models.model_of(db, person.id),
        "files": {path: path.read_bytes() for path in belongings.files_of(db, person.id)},
        "events": sessions.events(db, wearers, Mark),
        "motion": [run.acc.tolist() for w in wearers for run in sessions.motion(db, w)],
    }


class Therapist(RuleBasedStateMachine):
    """Every sample, result, take and model carries a mark, and the test knows whose each mark is."""

    def __init__(self):
        super().__init__()
        self.folder = Path(tempfile.mkdtemp(dir=Path(os.environ["ENSEMBLE_HOME"]).parents[0]))
        os.environ["ENSEMBLE_HOME"] = str(self.folder.with_suffix(".home"))
        self.clinic = Clinic()
        self.marks = itertools.count(1)
        self.owner = {}
        """For each mark a person's id, or the device of a guest who may yet be confirmed."""
        self.wearer = {}
        self.taught_from = {}
        self.exports = []
        self.backups = []
        self.merged = {}
        """The ids that each person has taken over."""
        self.erasures = []
        """The ids of each person who was erased, and has not been imported since."""
        self.typed = {}
        """The last mark that was typed for each guest."""
        self.before, self.named = {}, set()

    def teardown(self):
        self.clinic.room.close()
        shutil.rmtree(os.environ["ENSEMBLE_HOME"])

    def mark(self, device):
        mark = next(self.marks)
        self.owner[mark] = self.wearer.get(device, device)
        self.named.add(self.owner[mark])
        return mark

    def hand_marks(self, old, new):
        self.owner = {mark: new if who == old else who for mark, who in self.owner.items()}
        if old in self.typed:
            self.typed[new] = self.typed.pop(old)

    def let_the_guests_go(self):
        keeper = self.clinic.keeper
        for device in self.clinic.room.devices:
            self.hand_marks(device, Guest(keeper.session, keeper.wearer_of(device)))
        self.wearer = {}

    def ids_of(self, person):
        return self.merged.get(person, {person})

    def guests(self):
        return sorted({who for who in self.owner.values() if isinstance(who, Guest)})

    def knowledge(self):
        """What the test will know once the store is back as it is now, and the room has stopped."""
        then = copy.copy(self)
        then.typed = dict(self.typed)
        then.let_the_guests_go()
        names = ("owner", "wearer", "typed", "exports", "merged")
        return {name: copy.copy(getattr(then, name)) for name in names}

    def somebody(self, number):
        with opened() as db:
            found = one_of(people.everybody(db), number)
        self.named.add(found.id)
        return found

    def follow_the_room(self):
        self.clinic.do("catch_up")
        self.wearer = {d: m.id for d, m in self.clinic.room.seats.members.items()}

    @initialize()
    def begin_with_two_people_who_have_taught(self):
        self.type_a_heart_rate("w3")
        self.new_session()
        for device, name in (("w1", "Ann"), ("w2", "mark")):
            self.confirm(device, name, keep=False, new=False, number=0)
        self.teach("w1", "mark time")
        self.give("w1", 0)
        self.back_up()
        self.export(0)

    @rule(device=DEVICES)
    def join_and_play(self, device):
        mark = self.mark(device)
        self.clinic.join(device, z=mark).room.report(device, Mark(mark))

    @rule(device=DEVICES)
    def type_a_heart_rate(self, device):
        self.join_and_play(device)
        mark = self.mark(device)
        self.clinic.do("remember", device, {"pace": {"max_hr": mark}})
        if device not in self.wearer:
            self.typed[device] = mark

    @rule(
        device=DEVICES,
        name=st.one_of(NAMES, st.none()),
        keep=st.booleans(),
        new=st.booleans(),
        number=ANY,
    )
    def confirm(self, device, name, keep, new, number):
        self.join_and_play(device)
        called = [who for who, data in self.before.items() if data["person"].name == name]
        meant = one_of(called, number) if called and not new else None
        person = self.clinic.do("confirm", device, meant or name, keep=keep, new=new)
        self.wearer.pop(device, None)
        if person:
            assert person.id == meant if meant else person.id not in self.before
            if typed := self.typed.pop(device, None):
                assert typed_for(everybodys_data()[person.id]["person"].profile) == typed
            self.named.add(person.id)
            self.hand_marks(device, person.id)
            self.wearer = {d: who for d, who in self.wearer.items() if who != person.id}
            self.wearer[device] = person.id

    @precondition(lambda self: self.before)
    @rule(device=DEVICES, number=ANY)
    def a_namesake_comes(self, device, number):
        name = one_of(list(self.before.values()), number)["person"].name
        self.confirm(device, name, keep=False, new=True, number=0)

    @precondition(lambda self: self.before and self.guests())
    @rule(guest=ANY, number=ANY)
    def name_a_guest_after_their_session(self, guest, number):
        guest, person = one_of(self.guests(), guest), self.somebody(number)
        played = {mark for mark, who in self.owner.items() if who == guest}
        with opened() as db:
            marks = {each.mark for each in sessions.events(db, [guest.wearer], Mark)}
            reassigning.reassign(db, *guest, person.id)
            theirs = {each.mark for each in data_of(db, person)["events"]}
            profile = people.find_person(db, person.id).profile
        assert marks <= played & theirs
        if (typed := self.typed.pop(guest, None)) and not typed_for(person.profile):
            assert typed_for(profile) == typed
        self.hand_marks(guest, person.id)
        self.follow_the_room()

    @rule(device=DEVICES, name=SETS)
    def teach(self, device, name):
        self.join_and_play(device)
        mark = self.mark(device)
        self.clinic.teach(device, name, mark)
        takes = shelf.folder_of(name).path.glob("*.csv")
        self.taught_from[mark] = [mark_of(take.read_bytes()) for take in takes]
        # Training names a set, and so those in the room who taught it or play a guest's.
        teachers = {self.owner[m] for m in self.taught_from[mark]}
        self.named |= teachers if teachers & self.before.keys() else set(self.wearer.values())

    @rule(device=DEVICES, number=ANY)
    def give(self, device, number):
        self.join_and_play(device)
        if trained := [name for name in names_in("sets") if shelf.model_of(name).exists()]:
            self.clinic.give(device, one_of(trained, number))

    @rule(device=DEVICES, edit=EDITS)
    def edit(self, device, edit):
        self.join_and_play(device)
        self.clinic.do("change_seat", self.clinic.seat(device), edit)
        if was := self.before.get(self.wearer.get(device)):
            now = everybodys_data()[self.wearer[device]]
            personal = {} if "pan" in edit else edit
            assert now["person"].settings == was["person"].settings | personal
            assert now["model"] == was["model"]

    @rule(name=NAMES)
    def save(self, name):
        write_setup(self.clinic.roster.to_save(), named("setups", name, ".toml"))

    @precondition(lambda _: names_in("setups", ".toml"))
    @rule(number=ANY)
    def recall(self, number):
        name = one_of(names_in("setups", ".toml"), number)
        self.clinic.do("recall", read_setup(named("setups", name, ".toml")))

    @rule()
    def new_session(self):
        self.let_the_guests_go()
        self.clinic.do("new_session")

    @precondition(lambda self: self.before)
    @rule(number=ANY)
    def rename(self, number):
        with opened() as db:
            people.rename(db, self.somebody(number), f"Name {next(self.marks)}")
        self.follow_the_room()

    @precondition(lambda self: len(self.before) > 1)
    @rule(number=ANY)
    def merge(self, number):
        twin, into = self.somebody(number), self.somebody(number + 1)
        with opened() as db:
            people.merge(db, twin, into)
        self.hand_marks(twin.id, into.id)
        self.merged[into.id] = self.ids_of(into.id) | self.ids_of(twin.id)
        self.merged.pop(twin.id, None)
        self.exports = [(into.id if who == twin.id else who, path) for who, path in self.exports]
        self.follow_the_room()
        had = [self.before[each.id] for each in (twin, into)]
        has = everybodys_data()[into.id]
        assert has["files"] == had[0]["files"] | had[1]["files"]
        assert len(has["events"]) == len(had[0]["events"]) + len(had[1]["events"])

    @precondition(lambda self: self.before)
    @rule(number=ANY)
    def export(self, number):
        person, path = self.somebody(number), self.folder / f"{next(self.marks)}.ensemble"
        self.named.clear()
        with opened() as db:
            export_person(db, person, path)
        self.exports.append((person.id, path))

    @precondition(lambda self: self.exports)
    @rule(number=ANY)
    def import_(self, number):
        who, path = one_of(self.exports, number)
        with opened() as db:
            person = import_person(db, path)
        self.named.add(person.id)
        self.erasures = [ids for ids in self.erasures if person.id not in ids]
        if person.id != who:
            # Two who were merged and then erased come back as the two that they were.
            self.hand_marks(who, person.id)
            self.exports = [(person.id, path), *(e for e in self.exports if e[0] != who)]

    def begin_to_erase(self, number):
        person = self.somebody(number).id
        self.erasures.append(self.ids_of(person))
        self.merged.pop(person, None)
        return person

    def check_erased(self, *gone):
        self.follow_the_room()
        assert not everybodys_data().keys() & {*gone}
        for take in home().rglob("*.csv"):
            assert self.owner[mark_of(take.read_bytes())] not in gone

    @precondition(lambda self: self.before)
    @rule(number=ANY)
    def erase(self, number):
        erase_by_id(person := self.begin_to_erase(number))
        self.check_erased(person)

    @precondition(lambda self: self.before)
    @rule(number=ANY, step=STEPS, failure=FAILURES)
    def erase_with_an_interruption_at_each_step(self, number, step, failure):
        person = self.begin_to_erase(number)
        interrupted(lambda: erase_by_id(person), step, failure)
        for later_step in itertools.count():
            if not interrupted(open_the_store, later_step, failure):
                break
        self.check_erased(person)

    @precondition(lambda self: self.before)
    @rule(number=ANY, step=STEPS, failure=FAILURES, backup=ANY)
    def restore_after_an_interrupted_erasure(self, number, step, failure, backup):
        person = self.begin_to_erase(number)
        interrupted(lambda: erase_by_id(person), step, failure)
        self.restore(backup)

    @rule()
    def back_up(self):
        asyncio.run(self.clinic.roster.settle())
        back_up(path := self.folder / f"{next(self.marks)}.ensemble-backup")
        self.backups.append((path, everybodys_data(), self.knowledge()))

    @rule(number=ANY)
    def restore(self, number):
        path, had, knowledge = one_of(self.backups, number)
        self.clinic.room.close()
        restoring.stage(path)
        assert "is restored" in restoring.finish()
        restoring.delete_aside(*restoring.kept_aside())
        self.clinic = Clinic()
        vars(self).update(copy.deepcopy(knowledge))
        gone = had.keys() & set().union(*self.erasures)
        for person in gone:
            self.merged.pop(person, None)
        self.before = {who: data for who, data in had.items() if who not in gone}
        assert everybodys_data() == self.before
        self.check_erased(*gone)
        self.named = set(self.before)

    @invariant()
    def nobody_changes_unless_named_and_no_export_holds_anothers(self):
        asyncio.run(self.clinic.roster.settle())
        now = everybodys_data()
        for who, data in self.before.items():
            assert who in self.named or now[who] == data
        for who in self.named & now.keys():
            self.check_export(now[who]["person"])
        self.before, self.named = now, set()

    def check_export(self, person):
        with opened() as db:
            export_person(db, person, self.folder / "checked")
        if typed := typed_for(person.profile):
            assert self.owner[typed] == person.id
        for line in read_lines(self.folder / "checked"):
            match line:
                case EventRow(kind="remembered"):
                    # A card's settings are remembered too, and are no marks.
                    typed = [each for each in line.fields["values"] if each["path"][0] != "seat"]
                    assert {self.owner[each["value"]] for each in typed} <= {person.id}
                case EventRow(kind="passing"):
                    assert line.fields.keys() == {"seconds"}
                case EventRow():
                    assert self.owner[line.fields["mark"]] == person.id
                case Samples():
                    marks = np.frombuffer(line.acc, "<f4")[2::3]
                    assert {self.owner[round(mark)] for mark in marks} == {person.id}
                case File() if line.name.endswith(".csv"):
                    assert self.owner[mark_of(line.data)] == person.id
                case File():
                    self.check_model(line.data, person)
                case Header() if line.model:
                    self.check_model(line.model, person)

    def check_model(self, model, person):
        header = json.loads(model[8 : 8 + int.from_bytes(model[:8], "little")])
        mark = round(json.loads(header["__metadata__"]["ensemble"])["size"])
        guests = {*self.guests(), *self.clinic.room.devices}
        assert {self.owner[take] for take in self.taught_from[mark]} <= {person.id, *guests}


def test_the_orders_that_chance_seldom_finds():
    she = Therapist()
    steps = [
        (she.begin_with_two_people_who_have_taught,),
        (she.name_a_guest_after_their_session, 0, 1),
        (she.a_namesake_comes, "w3", 0),
        (she.type_a_heart_rate, "w3"),
        (she.back_up,),
        (she.erase_with_an_interruption_at_each_step, 0, 9, crash),
        (she.back_up,),
        (she.import_, 0),
        *[(she.restore, number) for number in (1, 2, 0)],
        (she.type_a_heart_rate, "w1"),
        (she.a_namesake_comes, "w1", 0),
        (she.restore_after_an_interrupted_erasure, 0, 9, no_space, 1),
    ]
    try:
        for step, *arguments in steps:
            step(*arguments)
            she.nobody_changes_unless_named_and_no_export_holds_anothers()
    finally:
        she.teardown()


TestTherapist = Therapist.TestCase
TestTherapist.settings = settings(max_examples=20, stateful_step_count=30, phases=[Phase.generate])
