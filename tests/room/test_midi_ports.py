"""MIDI outputs: a real JACK port, and Windows' ways."""

import subprocess
import sys
import threading
import uuid
from types import SimpleNamespace

import pytest

from ensemble import EnsembleError
from ensemble.room import midi_ports, sender
from tests.support.live import jack, until
from tests.support.needs import needs

WITHOUT_RTMIDI = """
import functools, pathlib, sys, time
import mido, supriya_midi
from ensemble.room.midi_ports import midi_outputs, open_midi

sys.modules["rtmidi"] = None
supriya_midi.MidiOut = functools.partial(supriya_midi.MidiOut, supriya_midi.RtMidiAPI.UNIX_JACK)
while "midi-monitor:input" not in midi_outputs():
    time.sleep(0.1)
with open_midi("monitor") as port:
    while "90 3c 40" not in pathlib.Path(sys.argv[1]).read_text():
        port.send(mido.Message("note_on", note=60, velocity=64))
        time.sleep(0.1)
"""


@pytest.mark.slow
@needs("jackd")
def test_a_note_reaches_a_real_port_without_python_rtmidi(tmp_path):
    dump = tmp_path / "dump"
    with (
        jack(f"midi{uuid.uuid4().hex[:8]}", 2048) as env,
        dump.open("w") as out,
        subprocess.Popen(["stdbuf", "-oL", "jack_midi_dump"], stdout=out, env=env) as synth,
    ):
        # The wheel's own JACK client is too old for this server.
        env = env | {"LD_PRELOAD": "libjack.so.0", "JACK_NO_START_SERVER": "1"}
        try:
            subprocess.run(
                [sys.executable, "-c", WITHOUT_RTMIDI, dump], env=env, timeout=30, check=True
            )
        finally:
            synth.kill()
    assert "note on" in dump.read_text()


def test_with_no_library_the_cure_is_named(monkeypatch):
    for name in ("rtmidi", "supriya_midi"):
        monkeypatch.setitem(sys.modules, name, None)
    with pytest.raises(EnsembleError, match="pip install supriya-midi"):
        midi_ports.open_midi("piano")


def test_windows_has_no_virtual_port_and_its_ports_numbers_are_not_remembered(monkeypatch):
    opened, ports = [], ["Piano Deluxe 0", "Piano 1", "Twin 2", "Twin 3"]
    out = SimpleNamespace(
        get_ports=lambda: ports, open_port=lambda n, _: opened.append(n), close_port=lambda: None
    )
    monkeypatch.setitem(sys.modules, "rtmidi", SimpleNamespace(MidiOut=lambda: out))
    monkeypatch.setattr(midi_ports, "sys", SimpleNamespace(platform="win32"))
    assert midi_ports.midi_outputs() == ["Piano Deluxe", "Piano", "Twin 2", "Twin 3"]
    for name in midi_ports.midi_outputs():
        midi_ports.open_midi(name)
    assert opened == [0, 1, 2, 3]
    with pytest.raises(EnsembleError, match="loopMIDI"):
        midi_ports.open_midi("virtual")


def test_a_note_leaves_on_time_where_a_wait_ends_only_every_15_ms(monkeypatch):
    now, sent = SimpleNamespace(s=0.0, running=False), []

    def sleep(seconds):
        now.s += seconds

    class Coarse(threading.Condition):
        def wait(self, timeout):
            if now.running:
                sleep(timeout + 0.0156 - (now.s + timeout) % 0.0156)
            return super().wait(0.0001)

    monkeypatch.setattr(sender, "_COARSE_S", 0.02)
    monkeypatch.setattr(sender, "time", SimpleNamespace(sleep=sleep))
    threads = SimpleNamespace(Condition=Coarse, Thread=threading.Thread)
    monkeypatch.setattr(sender, "threading", threads)
    port = SimpleNamespace(send=lambda due: sent.append(now.s - due), keep_alive=id, close=list)
    outgoing = sender.Sender(port, lambda: now.s)
    outgoing.send([(n / 7, n / 7) for n in range(1, 20)])
    now.running = True
    until(lambda: len(sent) == 19)
    outgoing.close()
    assert 0 <= min(sent) <= max(sent) < 0.001


def test_a_port_that_takes_messages_after_it_is_unplugged_is_known_to_have_gone(monkeypatch):
    ports = ["Piano 20:0"]
    out = SimpleNamespace(get_ports=lambda: ports, open_port=lambda *_: None, close_port=list)
    monkeypatch.setitem(sys.modules, "rtmidi", SimpleNamespace(MidiOut=lambda: out))
    port = midi_ports.open_midi("Piano")
    ports[:] = ["Drums 20:0", "Piano 24:0"]
    assert not midi_ports.is_unplugged(port)
    ports.pop()
    assert midi_ports.is_unplugged(port)
