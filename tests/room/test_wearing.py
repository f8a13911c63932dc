"""A measured way round in a room, and how long it holds."""

from types import SimpleNamespace

import numpy as np
import pytest

from ensemble.links import wire
from ensemble.links.way_round import WayRound
from ensemble.motion.options import axes_matrix
from ensemble.motion.recording import G
from ensemble.room.gateway import Gateway
from ensemble.room.wearing import AWAY_S
from tests.support.live import flicks
from tests.support.poses import sent_by
from tests.support.virtual import VirtualRoom, Watch

AXES, GESTURES = "-y,-x,-z", ["flick_left", "flick_up", "forward"]


def settled(scale=1.0, **setup):
    virtual = VirtualRoom(**setup)
    virtual.room.wearing.settle("a", WayRound(axes_matrix(AXES), scale, -1))
    return virtual


def played(virtual, axes=AXES, unit=1.0):
    before = len(virtual.notes)
    virtual.stream(Watch("a"), sent_by(axes, flicks(*GESTURES), unit))
    return virtual.run(6).gestures()[before:]


@pytest.mark.parametrize("hand", ["+y", "-y", "+x", "-x"])
def test_the_answer_takes_the_place_of_the_players_hand_setting(hand):
    virtual = settled(G, players=[{"hand": hand}])
    assert played(virtual, unit=G) == GESTURES
    heard = virtual.room.wearing.put_right("a", sent := sent_by(AXES, flicks("forward"), G))
    assert np.allclose(virtual.room.wearing.as_sent("a", heard).acc, sent.acc)


def test_it_outlasts_a_dropped_link_but_not_a_long_absence():
    virtual = settled()
    assert played(virtual) == GESTURES
    assert "a" not in virtual.run(30).room.devices
    assert played(virtual) == GESTURES
    assert played(virtual.run(AWAY_S), "x,y,z") == GESTURES
    assert virtual.news().count("is forgotten, as it has been away") == 1


def test_it_ends_when_the_watch_goes_to_somebody_else():
    virtual = settled()
    virtual.room.hand_over("a")
    assert played(virtual, "x,y,z") == GESTURES
    assert "another arm" in virtual.news()


def test_a_cured_unit_ends_when_the_device_comes_back_mended():
    virtual = settled(G)
    assert played(virtual, unit=G) == played(virtual.run(10), unit=G) == GESTURES
    assert played(virtual.run(10), "x,y,z") == GESTURES
    assert "its unit has changed" in virtual.news()


def test_it_ends_with_sensor_loggers_recording():
    room = VirtualRoom().room
    server = SimpleNamespace(
        room=room, topics=room.topics, routes={}, clock=lambda: 0.0, publish=lambda *_: None
    )
    gateway = Gateway(server)

    def holds_after(session):
        reading = {"name": "totalacceleration", "time": 1, "values": {"x": 0, "y": 0, "z": G}}
        gateway.from_app("a", wire.encode({"sessionId": session, "payload": [reading]}))
        return bool(room.wearing.view("a"))

    holds_after("first")
    room.wearing.settle("a", WayRound(axes_matrix(AXES)))
    assert [holds_after("first"), holds_after("second")] == [True, False]
