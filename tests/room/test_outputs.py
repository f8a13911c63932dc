"""The outputs for musicians."""

import contextlib
import select
import socket
from types import SimpleNamespace

import mido
import numpy as np
import pytest
from pythonosc.osc_message import OscMessage

from ensemble.clock import Clock
from ensemble.music.notes import HOLD_LASTS_S, Held, Note
from ensemble.room.outputs import Outputs
from ensemble.room.sender import MOST_WAITING
from tests.support.live import flicks, until
from tests.support.virtual import START, VirtualRoom, Watch


def test_notes_go_out_as_midi_and_osc():
    with (
        socket.create_server(("127.0.0.1", 0)) as midi,
        socket.socket(type=socket.SOCK_DGRAM) as osc,
    ):
        osc.bind(("127.0.0.1", 0))
        room = VirtualRoom()
        outputs = Outputs(
            room.room,
            Clock(START + 100),
            f"tcp:127.0.0.1:{midi.getsockname()[1]}",
            str(osc.getsockname()[1]),
        )
        room.room.outputs = outputs
        room.stream(Watch("a"), flicks("flick_up"))
        room.run(3)
        with midi.accept()[0] as line:
            line.settimeout(10)
            messages = mido.parse_all(line.makefile("rb").read(8))
            room.room.close()
        assert [m.type for m in messages] == ["program_change", "note_on", "note_off"]
        assert messages[1].note == OscMessage(osc.recv(999)).params[2] == 62


class Listener:
    """A room whose outputs go to a MIDI and an OSC listener, on a clock that the test moves."""

    def __init__(self, stack):
        server = stack.enter_context(socket.create_server(("127.0.0.1", 0)))
        self._osc = stack.enter_context(socket.socket(type=socket.SOCK_DGRAM))
        self._osc.bind(("127.0.0.1", 0))
        self.virtual, self.now = VirtualRoom(), START
        self.room = self.virtual.room
        ports = f"tcp:127.0.0.1:{server.getsockname()[1]}", str(self._osc.getsockname()[1])
        self.outputs = Outputs(self.room, lambda: self.now, *ports)
        self.room.outputs = self.outputs
        stack.callback(self.room.close)
        self._line = stack.enter_context(server.accept()[0])
        self._parser, self._midi, self._packets = mido.Parser(), [], []

    def hold(self, pitch=60, level=0.5, seat=0):
        self.now += 0.02
        self.room.hold(Held("a", seat, self.now, "marimba", pitch, level))

    def strike(self, pitch, after_s):
        at = self.now + after_s
        self.outputs.on_note(Note("a", "stroke", 1, 1, pitch, at, at, "bells", "bells", 0))

    def midi(self, kind):
        while select.select([self._line], [], [], 0)[0] and (data := self._line.recv(65_536)):
            self._parser.feed(data)
        self._midi += self._parser
        return [message for message in self._midi if message.type == kind]

    def osc(self, address):
        while select.select([self._osc], [], [], 0)[0]:
            self._packets.append(OscMessage(self._osc.recv(999)))
        return [packet.params for packet in self._packets if packet.address == address]

    def keys(self, kind):
        return [(message.channel, message.note) for message in self.midi(kind)]

    def levels(self):
        return [level for _, _, level, _ in self.osc("/ensemble/hold")]


@pytest.fixture
def heard():
    with contextlib.ExitStack() as stack:
        yield Listener(stack)


def test_a_held_note_glides_beside_the_players_struck_notes(heard):
    heard.hold(60, 0.25)
    heard.strike(60, 0)
    heard.hold(np.float32(66), 0.5)
    heard.hold(66, 0)
    until(lambda: heard.keys("note_off") == [(10, 60)] and 0 in heard.levels())
    until(lambda: sorted(heard.keys("note_on")) == [(0, 60), (10, 60)])
    assert [(m.channel, m.pitch) for m in heard.midi("pitchwheel")] == [(10, 0), (10, 2048)]
    assert {m.channel for m in heard.midi("control_change")} == {10}
    assert heard.osc("/ensemble/hold") == [
        [1, 60, 0.25, "marimba"],
        [1, 66, 0.5, "marimba"],
        [1, 66, 0, "marimba"],
    ]


def stall(heard):
    heard.now += HOLD_LASTS_S + 0.01


def silence(heard):
    heard.room.silence(on=True)


def mute(heard):
    heard.virtual.change(players=[{"mute": True}])
    heard.hold()


def close(heard):
    heard.room.close()


def fail(heard):
    heard.outputs.on_tick = lambda now: 1 / 0
    heard.room.tick(heard.now)
    assert "goes on after a fault" in heard.virtual.news()
    heard.hold(level=0)


def overflow(heard):
    for _ in range(MOST_WAITING + 1):
        heard.strike(70, 100)
    assert heard.room.news.lost
    heard.hold(level=0)


@pytest.mark.parametrize("fault", [stall, silence, mute, close, fail, overflow])
def test_no_fault_leaves_a_held_note_on(heard, fault):
    heard.hold()
    until(lambda: heard.keys("note_on") and heard.levels())
    assert not heard.keys("note_off")
    fault(heard)
    until(lambda: heard.keys("note_off") and 0 in heard.levels(), 5)
    assert heard.keys("note_on") == heard.keys("note_off") == [(10, 60)]
    assert heard.levels() == [0.5, 0]


def test_silence_ends_the_notes_that_sound_and_cancels_those_that_wait(heard):
    heard.strike(60, 0)
    heard.strike(62, 0.2)
    until(lambda: heard.keys("note_on") and heard.osc("/ensemble/note"))
    heard.room.silence(on=True)
    until(lambda: (0, 60) in heard.keys("note_off"), 5)
    heard.room.silence(on=False)
    heard.strike(64, 0.3)
    heard.now += 1
    until(lambda: (0, 64) in heard.keys("note_off") and len(heard.osc("/ensemble/note")) > 1)
    assert heard.keys("note_on") == [(0, 60), (0, 64)]
    # The clock may move on between the two tries at the second note, and then it gets through.
    assert [pitch for _, _, pitch, _, _ in heard.osc("/ensemble/note")] in ([60, 64], [60, 62, 64])


def test_a_full_queue_never_parts_a_note_from_its_end(heard):
    for _ in range(MOST_WAITING // 3 + 5):
        heard.strike(70, 1)
    heard.now += 2
    taken = MOST_WAITING // 3 + 1
    until(lambda: len(heard.keys("note_off")) == taken)
    assert len(heard.keys("note_on")) == taken


def test_from_the_first_held_note_a_synthesizer_can_tell_that_the_room_was_killed(heard):
    heard.strike(60, 0)
    heard.now += 1
    until(lambda: heard.keys("note_off"))
    assert not heard.midi("active_sensing")
    heard.hold()
    until(lambda: len(heard.midi("active_sensing")) == 1)
    heard.now += 0.2
    until(lambda: len(heard.midi("active_sensing")) == 2)


def test_a_key_that_is_struck_twice_lasts_until_its_second_note_ends(heard):
    heard.strike(60, 0)
    heard.strike(60, 0.3)
    heard.strike(72, 0.5)
    heard.now += 0.6
    until(lambda: (0, 72) in heard.keys("note_on"))
    keys = [m.type for m in heard._midi if getattr(m, "note", None) == 60]
    assert keys == ["note_on", "note_off", "note_on"]
    heard.now += 0.15
    until(lambda: heard.keys("note_off") == [(0, 60)] * 2)


def test_a_midi_port_that_dies_is_shown_and_opened_again():
    virtual, clock = VirtualRoom(), SimpleNamespace(now=START)

    def play_until(condition):
        def play():
            clock.now += 0.5
            at = clock.now
            outputs.on_note(Note("a", "stroke", 1, 1, 60, at, at, "bells", "bells", 0))
            outputs.on_tick(at)
            return condition()

        until(play)

    def codes():
        return [said.code for _, said in virtual.room.news.latest]

    with socket.create_server(("127.0.0.1", 0)) as synthesizer:
        port = synthesizer.getsockname()[1]
        outputs = Outputs(virtual.room, lambda: clock.now, f"tcp:127.0.0.1:{port}", None)
        synthesizer.accept()[0].close()
    with contextlib.closing(outputs):
        play_until(lambda: codes() == ["output_lost"])
        with socket.create_server(("127.0.0.1", port)) as synthesizer:
            play_until(lambda: codes() == ["output_lost", "output_back"])
            with synthesizer.accept()[0] as line:
                line.settimeout(10)
                sent = mido.parse_all(line.makefile("rb").read(16 * 6 + 8))
    assert sent[0].is_cc(123), "a note whose end was lost must not stick"
    assert "note_on" in [message.type for message in sent]


def test_an_osc_port_that_fails_is_shown_and_tried_again(heard):
    heard.outputs._osc._port._client._sock.close()
    heard.strike(60, 0)
    until(lambda: heard.osc("/ensemble/note"))  # It opened again at once, so nothing was lost.
    heard.outputs._osc._port._client._sock.close()
    heard.strike(62, 0)
    until(lambda: heard.outputs.on_tick(0) or "OSC out has stopped" in heard.virtual.news())
    heard.now += 1.1
    heard.strike(64, 0)
    until(lambda: heard.outputs.on_tick(0) or "OSC out is back" in heard.virtual.news())
    # The clock may move on between the two tries at the second note, and then it gets through.
    assert [pitch for _, _, pitch, _, _ in heard.osc("/ensemble/note")] in ([60, 64], [60, 62, 64])
