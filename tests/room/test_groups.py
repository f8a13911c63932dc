"""A group comes back with one call, and mixed-up names are put right."""

import asyncio

from ensemble.links.wire import Heart, encode
from ensemble.room import groups
from ensemble.store import sessions
from ensemble.store.database import opened
from tests.support.clinic import person
from tests.support.live import flicks
from tests.support.virtual import Watch

WORN = {"w1": "Ann", "w2": "Bob", "w3": "Cy"}


def met(room, worn):
    room.join(*worn)
    for device, name in worn.items():
        room.do("confirm", device, name)
    return room


def do(room, action, *arguments, **options):
    found = asyncio.run(action(room.room, room.roster, *arguments, **options))
    asyncio.run(room.roster.settle())
    return found


def names(room):
    return {device: member.name for device, member in room.room.seats.members.items()}


def test_the_same_group_gets_its_watches_and_seats_in_whatever_order_they_come(clinic):
    first = clinic()
    for number, device in enumerate(WORN):
        first.stream(Watch(device), flicks("flick_up"), after=number / 10)
    first.run(2.2)
    for device, name in WORN.items():
        first.do("confirm", device, name)
    asyncio.run(first.roster.settle())
    room = clinic().join("w3", "w1", "w2")
    (group,) = do(room, groups.offered_groups)
    assert {each["device"]: each["name"] for each in group["people"]} == WORN
    assert names(room) == {}
    do(room, groups.take_up_group, group["session"], same_watches=True)
    assert names(room) == WORN
    assert [room.settings(device).instrument for device in WORN] == ["marimba", "drums", "bass"]


def test_nobody_who_is_named_already_is_changed_and_other_watches_are_left_alone(clinic):
    met(clinic(), WORN)
    room = met(clinic(), {"w1": "Bob"}).join("w2", "w3", "new")
    (group,) = do(room, groups.offered_groups)
    do(room, groups.take_up_group, group["session"], same_watches=False)
    assert names(room) == {"w1": "Bob"}
    do(room, groups.take_up_group, group["session"], same_watches=True)
    assert names(room) == {"w1": "Bob", "w3": "Cy"}


def test_each_group_is_offered_once_and_the_latest_first(clinic):
    for day, worn in enumerate([WORN, {"w1": "Di"}, WORN]):
        room = clinic()
        room.asleep_s = day * 86_400
        met(room, worn)
    offered = do(clinic().join("w1"), groups.offered_groups)
    assert [len(group["people"]) for group in offered] == [3, 1]


def test_two_who_were_swapped_get_each_others_playing(clinic):
    room = met(clinic(), WORN)
    do(room, groups.correct_wearer, "w1", "Bob")
    assert names(room) == WORN | {"w1": "Bob", "w2": "Ann"}
    assert [room.settings(device).instrument for device in WORN] == ["drums", "marimba", "bass"]
    with opened() as db:
        for device, name in names(room).items():
            (visit,) = sessions.visits(db, person=person(name).id)
            assert {wearing.device for wearing in visit.wearings} == {device}


def test_putting_a_straps_name_right_leaves_everybodys_watch_alone(clinic):
    room = met(clinic(), WORN)
    topic = room.room.topics.of_device("strap", "heart")
    room.room.receive(topic, encode(Heart(t=1, bpm=70)), room.now)
    room.do("confirm", "strap", "Ann")
    do(room, groups.correct_wearer, "strap", "Bob")
    assert names(room) == WORN | {"strap": "Bob"}
    with opened() as db:
        visits = sessions.visits(db, session=room.keeper.session)
    worn = {visit.name: {wearing.device for wearing in visit.wearings} for visit in visits}
    assert worn == {"Ann": {"w1"}, "Bob": {"w2", "strap"}, "Cy": {"w3"}}
