"""Sound cards for real PortAudio to open, made from PulseAudio and JACK. All are the test's own."""

import contextlib
import os
import subprocess
import tempfile
import uuid
from pathlib import Path

import numpy as np
import soundfile

from tests.support.live import until

QUIET = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
SINKS = """
pcm.hall { type pulse; device hall }
pcm.!default { type pulse }
"""
FIXED = """
pcm.fixed { type jack; playback_ports { 0 system:playback_1 1 system:playback_2 } }
pcm.mono { type jack; playback_ports { 0 system:playback_1 } }
"""


class Computer(contextlib.ExitStack):
    """An ALSA set-up of its own. `env` reaches its cards, which are there while they are plugged in."""

    def __init__(self):
        super().__init__()
        # A socket's path must be short.
        self.folder = Path(self.enter_context(tempfile.TemporaryDirectory()))
        (self.folder / ".asoundrc").write_text(SINKS + FIXED)
        self.env = {
            "HOME": str(self.folder),
            "XDG_RUNTIME_DIR": str(self.folder),
            "PULSE_SERVER": f"unix:{self.folder}/pulse.socket",
            "JACK_DEFAULT_SERVER": f"cards{uuid.uuid4().hex[:8]}",
            "JACK_NO_AUDIO_RESERVATION": "1",
        }

    def pulse(self, *sinks):
        """Plug in `default`, which plays into the first sink, and `hall` if that is one."""
        socket = self.folder / "pulse.socket"
        socket.unlink(missing_ok=True)
        modules = [f"module-null-sink sink_name={sink} norewinds=1" for sink in sinks]
        modules.append(f"module-native-protocol-unix socket={socket} auth-anonymous=1")
        options = ["-n", "--exit-idle-time=-1", "--use-pid-file=no", "--disable-shm"]
        server = self._start("pulseaudio", *options, *(f"--load={module}" for module in modules))
        until(socket.exists)
        return server

    def jack(self, rate):
        """Plug in `fixed` and `mono`, which take no other rate."""
        name = self.env["JACK_DEFAULT_SERVER"]
        server = self._start("jackd", "-n", name, "-r", "-d", "dummy", "-r", rate, "-p", 2048)
        self.run("jack_wait", "-w", "-t", 20)
        return server

    def run(self, *command):
        env = os.environ | self.env
        done = subprocess.run(
            [*map(str, command)], env=env, check=True, capture_output=True, timeout=30
        )
        return done.stdout.decode()

    def listen(self, sink):
        """Gives a function for all that has come out of a sink since now, at 48 kHz."""
        path = self.folder / f"{uuid.uuid4().hex}.raw"
        form = ["--format=float32le", "--rate=48000", "--channels=1", "--latency-msec=50"]
        self._start("parec", "-d", f"{sink}.monitor", *form, "--raw", path)
        until(lambda: path.exists() and path.stat().st_size)
        return lambda: np.fromfile(path, "<f4")

    def listen_to_jack(self, seconds):
        """Gives a function that waits for the first side of what the card is sent, and its rate."""
        path = self.folder / f"{uuid.uuid4().hex}.wav"
        port = self.run("jack_lsp", "-c", "system:playback_1").split()[1]
        recorder = self._start("jack_rec", "-f", path, "-d", seconds, "-b", 32, "-B", 500_000, port)
        until(lambda: "jackrec" in self.run("jack_lsp", "-c", port))

        def heard():
            recorder.wait(30)
            return soundfile.read(path)

        return heard

    def _start(self, *command):
        process = subprocess.Popen([*map(str, command)], env=os.environ | self.env, **QUIET)
        self.callback(unplug, process)
        return process


def unplug(process):
    process.terminate()
    try:
        process.wait(10)
    finally:
        process.kill()
