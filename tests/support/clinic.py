"""A room on virtual time that keeps its history, and what a therapist does in it."""

import asyncio
import dataclasses
import functools

import numpy as np

from ensemble import Recording, Take, load_model, save_model
from ensemble.activities.progress.measuring import measured_visits
from ensemble.activities.teach import shelf
from ensemble.console.wearers import wearer_of
from ensemble.links.wire import Motion, encode
from ensemble.room.keeper import Keeper
from ensemble.room.roster import Roster
from ensemble.store import sessions
from ensemble.store.database import opened
from ensemble.store.people import find_person
from tests.support.virtual import START, VirtualRoom

starter = functools.cache(load_model)


class Clinic(VirtualRoom):
    def __init__(self, **setup):
        def keeper(room):
            return Keeper(room, lambda: self.recording, lambda: self.now + self.asleep_s)

        self.asleep_s, self.recording = 0.0, None
        super().__init__(keeper=keeper, **setup)
        self.keeper = self.room.keeper
        self.roster = Roster(self.room)

    def join(self, *devices, z=9.8):
        """Have each device send one sample."""
        for device in devices:
            self.now += 0.02
            message = Motion(self.now - START, 50, [(0, 0, z)])
            self.room.receive(
                self.room.topics.of_device(device, "motion"), encode(message), self.now
            )
        return self

    def do(self, action, *arguments, **options):
        """Call the roster, and wait until the store has the result."""
        found = asyncio.run(getattr(self.roster, action)(*arguments, **options))
        asyncio.run(self.roster.settle())
        return found

    def settings(self, device):
        return self.room.seats.part_of(device).settings

    def seat(self, device):
        return self.room.seats.players[device].seat

    def teach(self, device, name, mark=1):
        """Add a take to a set, and give the set a model. Both carry the mark."""
        take = Take("flick_up", Recording.at_rate(np.tile([mark, 0, 9.8], (20, 1)), 50))
        file = asyncio.run(shelf.keep_take(self.room, name, wearer_of(self.room, device), take))
        save_model(dataclasses.replace(starter(), size=float(mark)), shelf.model_of(name))
        asyncio.run(shelf.hand_round(self.room, self.roster, name))
        return shelf.folder_of(name).path / file

    def give(self, device, name):
        self.do("give_model", self.seat(device), shelf.model_of(name))


def person(name):
    with opened() as db:
        return find_person(db, name)


def last_visits():
    with opened() as db:
        return measured_visits(db, session=sessions.find_session(db, None))
