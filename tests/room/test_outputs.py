"""The outputs for musicians."""

import socket

import mido
from pythonosc.osc_message import OscMessage

from ensemble.clock import Clock
from ensemble.room.outputs import Outputs
from tests.support.live import flicks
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
        room.room.add("outputs", outputs)
        room.stream(Watch("a"), flicks("flick_up"))
        room.run(3)
        with midi.accept()[0] as line:
            line.settimeout(10)
            messages = mido.parse_all(line.makefile("rb").read(8))
            room.room.close()
        assert [m.type for m in messages] == ["program_change", "note_on", "note_off"]
        assert messages[1].note == OscMessage(osc.recv(999)).params[2] == 62
