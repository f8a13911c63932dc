"""The state, as pages ask for it."""

import json
import time

import psutil
import pytest
from websockets.sync.client import connect

from tests.support.live import LiveRoom, until

ASKED = 20_000
"""Far more answers than the sockets' buffers hold."""


def is_idle(process):
    before = process.cpu_times().user
    time.sleep(1)
    return process.cpu_times().user - before < 0.1


@pytest.mark.slow
def test_notes_play_while_the_room_cannot_write_to_a_stalled_page():
    with LiveRoom("--mode", "free") as room:
        url = room.url.replace("http", "ws") + "/api/live"
        with connect(url, proxy=None, compression=None, max_queue=1, close_timeout=0) as page:
            for _ in range(ASKED):
                page.send("")
            until(lambda: is_idle(psutil.Process(room.process.pid)), 120)
            assert room.play("a", "flick_up", "forward") == ["flick_up", "forward"]
            # An answer that was made only after the notes shows that the page held the room up.
            played = room.notes()[-1]["sounds_at"]
            assert any(json.loads(page.recv(60))["now"] > played for _ in range(ASKED))
