"""One piece at a time, whatever the therapist and the watches do, in whatever order."""

import asyncio
import contextlib
import os
import tempfile
import threading
from dataclasses import replace
from unittest import mock

import numpy as np
from hypothesis import settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, invariant, precondition, rule

from ensemble import EnsembleError
from ensemble.activities.check.live import Check
from ensemble.activities.pace.coach import Coach, Memory
from ensemble.activities.pace.live import Pacing
from ensemble.activities.pace.plan import Profile
from ensemble.activities.solo.live import Improvisation
from ensemble.activities.song import library
from ensemble.activities.song.along import Along
from ensemble.activities.song.carrying import Carrying
from ensemble.activities.song.conductor import Conductor
from ensemble.activities.song.leading import Leading
from ensemble.activities.song.shelf import SHIPPED, read_routine
from ensemble.activities.teach.live import Trial
from ensemble.activities.teach.run import Run
from ensemble.activities.walk.baseline import BaselineWalk
from ensemble.activities.walk.feedback import WalkSettings
from ensemble.activities.walk.live import Walking
from ensemble.console.open_pages import GRACE_S, OpenPages
from ensemble.console.playback import Playback
from ensemble.links import wire
from ensemble.links.replay import batches
from ensemble.motion.simulated.exercise import Lift, exercise
from ensemble.room.capture import Capture, Fitting
from ensemble.room.state import describe
from ensemble.room.transport import Loan
from ensemble.sound.commands import Hold, Level, Silence, Song, Strike, Wind
from tests.activities.pace.simulated import HARD, SONGS
from tests.support.clinic import Clinic, starter
from tests.support.virtual import START, Watch

DEVICES = ("a", "b")
ROUTINE = read_routine(SHIPPED / "2-together.txt")
LIFTS = exercise([Lift(0.2, 50, 0.45, 0.05)], 1.5, np.random.default_rng(0), 50)


def song(tempo):
    return replace(library.load("mary-had-a-little-lamb"), tempo=tempo)


PIECES = {
    "slow song": lambda room, _: Leading(room, song(28)),
    "fast song": lambda room, _: Along(room, song(400)),
    "carried song": lambda room, _: Carrying(room, song(100)),
    "routine": lambda room, _: Conductor(room, ROUTINE, seats=[0, 1]),
    "solo": Improvisation,
    "walk": lambda room, device: Walking(room, device, WalkSettings(), None),
    "baseline": BaselineWalk,
    "workout": lambda room, d: Pacing(room, Coach(HARD, Profile(), SONGS, Memory()), d, d),
    "groove": lambda room, d: Pacing(room, Coach(HARD, Profile(), [], Memory()), d, d),
    "day": lambda *_: Playback("A day", "tab"),
}
CLAIMS = {
    "trial": lambda room, device: Trial(room, device, "set", starter(), "tab"),
    "run": lambda room, device: Run(room, device, "wave", "tab"),
    "check": lambda room, device: Check(room, device, "tab"),
    "take": Capture,
    "fitting": Fitting,
}
devices, pieces = st.sampled_from(DEVICES), st.sampled_from(sorted(PIECES))


def sounds(command):
    if isinstance(command, Song):
        return command.path is not None and not command.paused
    return isinstance(command, Strike) or (isinstance(command, Hold | Wind) and command.level > 0)


class Session(RuleBasedStateMachine):
    def __init__(self):
        super().__init__()
        self.stack = contextlib.ExitStack()
        home = self.stack.enter_context(tempfile.TemporaryDirectory())
        self.stack.enter_context(mock.patch.dict(os.environ, ENSEMBLE_HOME=home))
        self.loop = self.stack.enter_context(asyncio.Runner())
        self.world = Clinic(players=[{"plays": "strokes"}, {"plays": "reach", "glide": True}])
        self.room = self.world.room
        self.stack.callback(self.room.close)
        self.pages = self.room.events.listen(OpenPages(self.room))
        self.tab = self.stack.enter_context(contextlib.ExitStack())
        self.tab.enter_context(self.pages.tab())("tab")
        self.watches = {name: self.world.watches.setdefault(name, Watch(name)) for name in DEVICES}
        self.links = dict.fromkeys(DEVICES, "up")
        self.held_up = {name: [] for name in DEVICES}
        self.made, self.closed = [], []
        self.waiting = []
        """Each preparation's gate, task and piece."""
        self.wanted = None
        """The one of those that may still start."""
        self.quiet_since = None
        self.time_passes(1)

    def teardown(self):
        for gate, *_ in self.waiting:
            gate.set()
        self.room.slot.stop()
        self.spin()
        for thread in threading.enumerate():
            if thread.name == "pace memory":
                thread.join()
        self.stack.close()

    def spin(self):
        for _ in range(6):
            self.loop.run(asyncio.sleep(0))

    def watched(self, claimant):
        close = claimant.close
        claimant.close = lambda: (self.closed.append(claimant), close())
        return claimant

    def note_start(self, piece):
        assert self.room.slot.piece is piece
        assert not self.room.silenced
        self.made.append(piece)
        self.wanted = None

    @rule(kind=pieces, device=devices)
    def start(self, kind, device):
        self.note_start(self.world.start(self.watched(PIECES[kind](self.room, device))))
        assert not self.room.paused
        self.quiet_since = None

    @rule(kind=pieces, device=devices)
    def prepare(self, kind, device):
        gate, piece = asyncio.Event(), self.watched(PIECES[kind](self.room, device))

        async def slowly():
            await gate.wait()
            return piece

        preparing = self.room.slot.prepare(piece.kind, piece.title, slowly())
        self.waiting.append((gate, self.loop.get_loop().create_task(preparing), piece))
        self.wanted = piece
        self.spin()

    @precondition(lambda self: self.waiting)
    @rule(which=st.integers(-1, 0))
    def a_preparation_ends(self, which):
        gate, task, piece = self.waiting.pop(which)
        before, heard = self.room.slot.piece, len(self.world.sounds)
        gate.set()
        self.spin()
        if piece is self.wanted and task.exception():
            assert "changed hands" in str(task.exception())
            assert self.room.slot.piece is None
            self.made.append(piece)
            self.wanted = self.quiet_since = None
        elif piece is self.wanted:
            assert task.result() is piece
            self.note_start(piece)
            self.quiet_since = heard if self.room.paused else None
        else:
            assert (task.result(), self.room.slot.piece) == (None, before)

    @rule()
    def stop(self):
        self.room.slot.stop()
        self.wanted = None

    @precondition(lambda self: self.room.slot.playing(Carrying))
    @rule(ask=st.sampled_from([Carrying.once_more, Carrying.end_soon]))
    def ask_of_a_carried_song(self, ask):
        ask(self.room.slot.piece)

    @rule(on=st.booleans())
    def pause(self, on):
        self.room.pause(on)
        self.note_quiet()

    @rule(on=st.booleans())
    def silence(self, on):
        self.room.silence(on)
        self.note_quiet()
        if on:
            self.wanted = None
            assert self.room.slot.piece is None
            assert Silence() in self.world.sounds[-30:]

    def note_quiet(self):
        if not self.room.quiet:
            self.quiet_since = None
        elif self.quiet_since is None:
            self.quiet_since = len(self.world.sounds)

    @rule(kind=st.sampled_from(sorted(CLAIMS)), device=devices)
    def claim(self, kind, device):
        with contextlib.suppress(EnsembleError):
            claimant = self.watched(CLAIMS[kind](self.room, device))
            self.room.claims.add(claimant)
            self.made.append(claimant)

    @rule()
    def the_tab_is_closed_and_opened_later(self):
        self.tab.close()
        self.time_passes(round(GRACE_S / 1.5) + 1)
        holders = (self.room.slot.piece, *self.room.claims.held)
        assert not [each for each in holders if each and each.page]
        self.tab.enter_context(self.pages.tab())("tab")

    @rule(device=devices, link=st.sampled_from(["up", "up", "stalled", "off"]))
    def a_link_changes(self, device, link):
        self.links[device] = link
        if link == "up":
            for message in self.held_up[device]:
                self.world.say(self.watches[device], message)
        if link != "stalled":
            self.held_up[device] = []

    @rule(device=devices, name=st.sampled_from(["Ann", "Bob", None]))
    def change_wearer(self, device, name):
        before, holder = self.room.seats.members.get(device), self.room.claims.holder(device)
        if device in self.room.devices:
            self.loop.run(self.world.roster.confirm(device, name))
            if holder and before and before.name != name:
                assert holder in self.closed

    @rule(lifts=st.sampled_from([1, 1, 2, 5]))
    def time_passes(self, lifts):
        world, notes, was_paused = self.world, len(self.world.notes), self.room.paused
        for _ in range(lifts):
            for batch in batches(LIFTS.shifted(world.now), 0.1):
                world.run(0.1)
                for name, watch in self.watches.items():
                    stamped = type(batch)(watch.clock(batch.t), batch.acc, batch.gyro)
                    message = wire.Motion.of(stamped, 50)
                    if self.links[name] == "up":
                        world.say(watch, message)
                    elif self.links[name] == "stalled":
                        self.held_up[name].append(message)
        assert not (was_paused and world.notes[notes:])
        own = [note for note in world.notes[notes:] if note.get("plays") != "song"]
        assert all(note["sounds_at"] - note["moved_at"] < 3 for note in own)

    @invariant()
    def one_piece_plays_and_all_others_were_closed_once(self):
        going = [*filter(None, [self.room.slot.piece]), *self.room.claims.held]
        assert [each for each in self.made if each not in self.closed] == sorted(
            going, key=self.made.index
        )
        assert len(self.closed) == len({id(each) for each in self.closed})
        assert self.room.slot.piece or self.room.beat.loan == Loan()
        assert bool(self.room.slot.preparing) == bool(self.wanted)

    @invariant()
    def a_watch_is_busy_only_with_one_thing_that_goes_on(self):
        going = [each for each in self.made if each not in self.closed]
        for player in describe(self.room, self.world.now)["players"]:
            holders = [each for each in going if player["device"] in each.claims]
            assert len(holders) == player["busy"]

    @invariant()
    def a_quiet_room_makes_no_sound(self):
        if self.quiet_since is not None:
            assert not [c for c in self.world.sounds[self.quiet_since :] if sounds(c)]
            songs = [c for c in self.world.sounds if isinstance(c, Song)]
            assert not (songs and sounds(songs[-1]))

    @invariant()
    def mute_and_volume_work(self):
        volume = round(0.2 + (self.world.now - START) % 0.7, 2)
        for changes, heard in (({"mute": True}, 0), ({"mute": False, "volume": volume}, volume)):
            self.loop.run(self.world.roster.change_seat(0, changes))
            levels = (c for c in self.world.sounds[::-1] if isinstance(c, Level) and not c.channel)
            assert next(levels).volume == heard

    @invariant()
    def nothing_has_failed(self):
        self.world.views()
        assert "fault" not in self.world.news()


TestSession = Session.TestCase
TestSession.settings = settings(max_examples=25, stateful_step_count=40)
