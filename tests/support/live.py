"""Real rooms in processes of their own, and plain paho-mqtt clients."""

import contextlib
import functools
import json
import os
import re
import signal
import socket
import subprocess
import sys
import threading
import time

import httpx
import numpy as np
import paho.mqtt.client as mqtt
import psutil

from ensemble.links.access import OWNER, Keys
from ensemble.links.replay import batches
from ensemble.motion.simulated.wrist import Wrist
from tests.support.needs import program

ENSEMBLE = [sys.executable, "-m", "ensemble"]
FREE_PORTS = ["--mqtt-port", "0", "--http-port", "0", "--no-browser"]
WINDOWS = sys.platform == "win32"
OWN_GROUP = (
    {"creationflags": subprocess.CREATE_NEW_PROCESS_GROUP}
    if WINDOWS
    else {"start_new_session": True}
)


def ensemble(*arguments, **options):
    command = [*ENSEMBLE, *map(str, arguments)]
    return subprocess.run(command, capture_output=True, text=True, timeout=200, **options)


def result(*arguments):
    done = ensemble(*arguments, "--json")
    assert done.returncode == 0, done.stderr
    return json.loads(done.stdout)


def refusal(*arguments):
    done = ensemble(*arguments)
    assert done.returncode == 1
    assert done.stderr.count("\n") == 1, done.stderr
    return done.stderr


def until(condition, seconds=30, step=0.02):
    deadline = time.monotonic() + seconds
    while not (found := condition()):
        assert time.monotonic() < deadline, "it did not happen in time"
        time.sleep(step)
    return found


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as probe:
        return probe.getsockname()[1]


def listening(port):
    with socket.socket() as probe:
        return probe.connect_ex(("127.0.0.1", port)) == 0


def flicks(*gestures, gap=1.2, hz=100, seed=0):
    """A simulated wrist that rests, makes these gestures, and rests."""
    score = [(1 + gap * n, gesture, 1) for n, gesture in enumerate(gestures)]
    return Wrist(0.5, 0.5).perform(score, gap * len(gestures) + 1, np.random.default_rng(seed), hz)


class Client:
    """Connects, and keeps every message of its subscriptions."""

    def __init__(self, port, *topics, user=None, password=None, will=None, tls=None, **options):
        self.heard, self.refused, ready = [], False, threading.Event()
        self._parsed = functools.cache(json.loads)
        self.mqtt = mqtt.Client(mqtt.CallbackAPIVersion.VERSION2, **options)

        def connected(client, _data, _flags, reason, _properties):
            self.refused = reason.is_failure
            if topics and not self.refused:
                client.subscribe([(topic, 0) for topic in topics])
            else:
                ready.set()

        self.mqtt.on_connect = connected
        self.mqtt.on_socket_open = lambda _c, _d, s: s.setsockopt(
            socket.IPPROTO_TCP, socket.TCP_NODELAY, 1
        )
        self.mqtt.on_subscribe = lambda *_: ready.set()
        self.mqtt.on_message = lambda _c, _d, m: (
            m.payload and self.heard.append((m.topic, m.payload))
        )
        self.mqtt.reconnect_delay_set(0.1, 0.2)
        self.mqtt.username_pw_set(user, password)
        if will:
            self.mqtt.will_set(*will)
        if tls:
            self.mqtt.tls_set(tls)
        self.mqtt.connect("127.0.0.1", port)
        self.mqtt.loop_start()
        assert ready.wait(20)

    def on(self, ending):
        return [
            self._parsed(payload) for topic, payload in list(self.heard) if topic.endswith(ending)
        ]

    def stream(self, device, recording, *, batch_s=0.02, speed=1.0, room="main"):
        """Publish a recording as it would be sensed, on a thread that is returned."""

        def run():
            start, hz = time.monotonic() - recording.t[0] / speed, round(recording.hz, 6)
            for batch in batches(recording, batch_s):
                time.sleep(max(start + batch.t[-1] / speed - time.monotonic(), 0))
                if not self.mqtt._thread:
                    return
                message = {"t": batch.t[0], "hz": hz, "acc": batch.acc.tolist()}
                self.mqtt.publish(f"ensemble/{room}/devices/{device}/motion", json.dumps(message))

        thread = threading.Thread(target=run, daemon=True)
        thread.start()
        return thread

    def close(self):
        self.mqtt.disconnect()
        self.mqtt.loop_stop()


class LiveRoom(contextlib.ExitStack):
    """`ensemble serve` on free ports, with a client that hears its notes and state."""

    patience_s = 120

    def __init__(self, *arguments, name="main", login=None, command=ENSEMBLE, **options):
        super().__init__()
        self.process = subprocess.Popen(
            [*map(str, [*command, *self.usual(name), *arguments])],
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            text=True,
            **OWN_GROUP,
            **options,
        )
        self.callback(self.stop)
        self.said, self.name = "", name
        self._reader = threading.Thread(target=self._read, daemon=True)
        self._reader.start()
        try:
            until(
                lambda: (
                    re.search("No sound card|Playing through", self.said) or self.process.poll()
                ),
                self.patience_s,
            )
            assert self.process.poll() is None, self.said
            self.port = int(re.search(r"mqtts?://[\w.]+:(\d+)", self.said)[1])
            self.url, self.secret = re.search(
                r"Console: (\S+)/(?:\?secret=(\S+))?", self.said
            ).groups()
            headers = {"authorization": f"Bearer {self.secret}"} if self.secret else {}
            self.http = self.enter_context(
                httpx.Client(base_url=self.url, headers=headers, timeout=120, trust_env=False)
            )
            self.client = self.connect(
                f"ensemble/{name}/notes", f"ensemble/{name}/state", **login or {}
            )
            until(lambda: self.client.on("state"))
        except BaseException:
            self.close()
            raise

    def usual(self, name):
        return ["serve", *FREE_PORTS, "--audio", "none", "--room", name]

    def connect(self, *topics, **options):
        client = Client(self.port, *topics, **options)
        self.callback(client.close)
        return client

    @property
    def state(self):
        return json.loads(
            next(p for topic, p in self.client.heard[::-1] if topic.endswith("state"))
        )

    def notes(self, device=None):
        return [note for note in self.client.on("notes") if device in (None, note["device"])]

    def play(self, device, *gestures, **options):
        """Make these gestures, and give the ones that became notes."""
        before = len(self.notes(device))
        self.client.stream(device, flicks(*gestures), room=self.name, **options).join()
        until(lambda: len(self.notes(device)) >= before + len(gestures), 10)
        return [note["gesture"] for note in self.notes(device)[before:]]

    def post(self, path, **body):
        reply = self.http.post(path, json=body)
        assert reply.status_code == 200, reply.text
        return reply.json()

    def children(self):
        """The room's own living processes, by module. One that is dying has no command line."""
        found = {}
        for child in psutil.Process(self.process.pid).children():
            with contextlib.suppress(psutil.NoSuchProcess):
                if (module := "".join(child.cmdline()[-1:])).startswith("ensemble."):
                    found[module] = child
        return found

    def child(self, module):
        return next(child for name, child in self.children().items() if module in name)

    def stop(self):
        """Press Ctrl-C, and give the exit code."""
        if self.process.poll() is None and WINDOWS:
            self.process.send_signal(signal.CTRL_BREAK_EVENT)
        elif self.process.poll() is None:
            os.killpg(self.process.pid, signal.SIGINT)
        try:
            self.process.wait(30)
        finally:
            self.process.kill()
        self._reader.join(5)
        return self.process.returncode

    def _read(self):
        with self.process.stdout:
            for line in self.process.stdout:
                self.said += line


class LaunchedRoom(LiveRoom):
    """A room from a launcher, or from `ensemble launch`."""

    patience_s = 900

    def usual(self, name):
        return FREE_PORTS


@contextlib.contextmanager
def mosquitto(folder, port, configuration=None):
    usual = f"listener {port} 127.0.0.1\nallow_anonymous true\nset_tcp_nodelay true\n"
    (folder / "mosquitto.conf").write_text(configuration or usual)
    command = [program("mosquitto"), "-c", folder / "mosquitto.conf"]
    with subprocess.Popen(command, stderr=subprocess.DEVNULL, cwd=folder) as broker:
        try:
            until(lambda: listening(port))
            yield broker
        finally:
            broker.kill()


@contextlib.contextmanager
def jack(name, frames=256):
    """JACK's dummy driver, and the environment that reaches it."""
    env = os.environ | {"JACK_DEFAULT_SERVER": name, "JACK_NO_AUDIO_RESERVATION": "1"}
    command = ["jackd", "-n", name, "-r", "-d", "dummy", "-r", "48000", "-p", str(frames)]
    with subprocess.Popen(
        command, env=env, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL
    ) as server:
        try:
            subprocess.run(
                ["jack_wait", "-w", "-t", "20"], env=env, check=True, capture_output=True
            )
            yield env
        finally:
            server.terminate()


class CuedWatch:
    """A watch that rests until it is asked to make a gesture."""

    def __init__(self, client, device):
        self._client, self._device, self._coming, self._open = client, device, [], True
        self._rng = np.random.default_rng(0)
        self._thread = threading.Thread(target=self._run, daemon=True)
        self._thread.start()

    def make(self, gesture):
        self.move(Wrist(0.5, 0.5).take(gesture, self._rng, 50).acc)

    def move(self, acc):
        self._coming += acc.tolist()

    def close(self):
        self._open = False
        self._thread.join()
        self._client.close()

    def _run(self):
        start, sent = time.monotonic(), 0
        while self._open:
            time.sleep(max(start + (sent + 2) / 50 - time.monotonic(), 0))
            acc = [self._coming.pop(0) if self._coming else [0, 0, 9.81] for _ in range(2)]
            message = json.dumps({"t": sent / 50, "hz": 50, "acc": acc})
            self._client.mqtt.publish(f"ensemble/main/devices/{self._device}/motion", message)
            sent += 2


def lan_room(*arguments):
    login = {"user": OWNER, "password": Keys.of_this_machine().password(OWNER)}
    return LiveRoom("--lan", "--https-port", 0, *arguments, login=login)
