"""The self-check in a real room."""

import time
from concurrent.futures import ThreadPoolExecutor

import pytest

from ensemble.motion.simulated.arm import FORWARD, PITCH, ROLL
from tests.support.live import CuedWatch, LiveRoom, result, until
from tests.support.movements import swinging


@pytest.mark.slow
def test_the_self_check_rewards_each_movement_and_is_kept():
    moves = {"Reaching": (FORWARD, 0.3), "Drinking": (PITCH, 1.0), "Turning": (ROLL, 1.5)}
    with LiveRoom() as room, ThreadPoolExecutor() as pool:
        room.callback((watch := CuedWatch(room.connect(), "w")).close)
        until(lambda: room.state["players"])
        checking = pool.submit(room.post, "/api/check", name="Ann", device="w")

        def shown():
            return room.http.get("/api/state").json()["views"].get("check") or {}

        for title, (joint, size) in moves.items():
            until(
                lambda title=title: shown().get("title") == title and shown()["go"] < time.time(),
                step=0.2,
            )
            watch.move(swinging(joint, size, 10).acc)
            until(lambda: shown()["count"] >= 3, step=0.2)
        reach, drink, turn, still = (e["value"] for e in checking.result()["exercises"])
    assert (drink, turn) == pytest.approx((57, 86), rel=0.15)
    assert reach > 1 > still
    assert result("sessions")["sessions"][0]["players"][0]["name"] == "Ann"
