"""The room never waits for its terminal."""

import contextlib
import os
import re
import signal
import subprocess
import threading

import httpx
import psutil
import pytest

from tests.support.live import ENSEMBLE, FREE_PORTS, Client, flicks, until

pty = pytest.importorskip("pty", reason="Windows has no pseudo-terminals")
CTRL_S, CTRL_Q = b"\x13", b"\x11"


def test_the_room_plays_on_through_ctrl_s_and_says_afterwards_what_happened():
    screen, line = pty.openpty()
    command = [*ENSEMBLE, "serve", *FREE_PORTS, "--audio", "none", "--mode", "free"]
    env = os.environ | {"TERM": "xterm"}
    room = subprocess.Popen(command, stdin=line, stdout=line, stderr=line, env=env)
    os.close(line)
    shown = bytearray()

    def read():
        with contextlib.suppress(OSError):
            while text := os.read(screen, 65_536):
                shown.extend(text)

    threading.Thread(target=read, daemon=True).start()
    with contextlib.ExitStack() as stack:
        for tidy in (lambda: os.close(screen), room.wait, room.kill):
            stack.callback(tidy)
        until(lambda: b"Waiting for a watch" in shown, 120)
        port = int(re.search(rb"mqtt://[\w.]+:(\d+)", shown)[1])
        url = re.search(rb"Console: (\S+)/", shown)[1].decode()
        client = stack.enter_context(contextlib.closing(Client(port, "ensemble/main/#")))
        os.write(screen, CTRL_S)
        sound = next(c for c in psutil.Process(room.pid).children() if "sound" in c.cmdline()[-1])
        sound.kill()
        client.stream("watch", flicks("flick_up", "flick_down")).join()
        until(lambda: client.on("notes") and "The sound is back" in str(client.on("state")[-1]), 60)
        assert b"The sound is back" not in shown
        os.write(screen, CTRL_Q)
        until(lambda: b"The sound is back" in shown)
        report = httpx.post(f"{url}/api/computer/checkup", timeout=60, trust_env=False).json()[
            "report"
        ]
        assert "A fault [-9] in ensemble.sound.process" in report
        room.send_signal(signal.SIGINT)
        assert room.wait(30) == 0
