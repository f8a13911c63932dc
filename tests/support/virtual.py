"""A room on virtual time, with simulated watches on a simulated network."""

import heapq
import itertools
import json
from dataclasses import dataclass, field
from functools import partial

import numpy as np

from ensemble.console.building import build_room
from ensemble.links import wire
from ensemble.links.replay import batches
from ensemble.room.score import open_score
from ensemble.room.setup import Setup
from ensemble.sound.commands import Hold, Strike

START = 1_800_000_000.0


@dataclass
class Watch:
    name: str
    offset: float = 500.0
    drift: float = 0.0
    jitter_s: float = 0.0
    answers: bool = True
    heard: list = field(default_factory=list)

    def clock(self, now):
        return self.offset + (now - START) * (1 + self.drift)

    def true_time(self, t):
        return START + (t - self.offset) / (1 + self.drift)

    def on(self, leaf):
        return [message for heard, message, _ in self.heard if heard == leaf]


class VirtualRoom:
    def __init__(self, seed=0, keeper=None, outputs=None, **setup):
        self.now, self.notes, self.sounds, self.watches = START, [], [], {}
        self._due, self._order, self._rng = [], itertools.count(), np.random.default_rng(seed)
        self._last_arrival = {}
        score = open_score(Setup.checked(setup, "test"))
        self.room = build_room(
            score, START, self._published, self.sounds.append, keeper=keeper, outputs=outputs
        )
        self.at(START, self._tick)

    def at(self, time, action):
        heapq.heappush(self._due, (time, next(self._order), action))

    def run(self, seconds):
        until = self.now + seconds
        while self._due[0][0] <= until:
            time, _, action = heapq.heappop(self._due)
            self.now = max(time, self.now)
            action()
        self.now = until
        return self

    def stall(self, seconds):
        """The room's loop stands still, and all that was due meanwhile then comes at once."""
        self.now += seconds
        return self

    def stream(self, watch, recording, batch_s=0.02, after=0.0):
        """Have a watch sense this recording, whose times are true ones, from now on."""
        self.watches[watch.name], hz = watch, recording.hz / (1 + watch.drift)
        for batch in batches(recording.shifted(self.now + after), batch_s):
            stamped = type(batch)(watch.clock(batch.t), batch.acc, batch.gyro)
            self.at(batch.t[-1], partial(self.say, watch, wire.Motion.of(stamped, hz)))
        return watch

    def say(self, watch, message):
        topic = self.room.topics.of_device(watch.name, wire.leaf_of(message))
        self._carry(watch, "up", lambda: self.room.receive(topic, wire.encode(message), self.now))

    def change(self, **changes):
        self.room.change(open_score(self.room.seats.score.setup.changed(changes)), changes)

    def start(self, piece):
        return self.room.slot.start(piece)

    def views(self):
        return self.room.events.show(self.now)

    def strikes(self, *channels):
        return [s for s in self.sounds if isinstance(s, Strike) and s.channel in channels]

    def holds(self, channel):
        return [s for s in self.sounds if isinstance(s, Hold) and s.channel == channel]

    def gestures(self, device=None):
        return [note["gesture"] for note in self.notes if device in (None, note["device"])]

    def news(self):
        return " ".join(said.text for _, said in self.room.news.latest)

    def _carry(self, watch, way, action):
        """Delay a message at random, but as TCP does: never past one that was sent before it."""
        arrival = self.now + self._rng.uniform(0, watch.jitter_s)
        arrival = self._last_arrival[watch.name, way] = max(
            arrival, self._last_arrival.get((watch.name, way), 0)
        )
        self.at(arrival, action)

    def _tick(self):
        self.room.tick(self.now)
        while self.room.work(self.now):
            pass
        self.at(self.now + 0.02, self._tick)

    def _published(self, topic, payload):
        if topic.endswith("/notes"):
            self.notes.append(json.loads(payload))
        elif watch := self.watches.get(topic.split("/")[3]):
            self._carry(
                watch,
                "down",
                partial(self._deliver, watch, topic.split("/")[4], json.loads(payload)),
            )

    def _deliver(self, watch, leaf, message):
        watch.heard.append((leaf, message, self.now))
        if leaf == "ping" and watch.answers:
            self.say(watch, wire.Pong(message["id"], watch.clock(self.now)))
