"""The bare samples of the micro:bit and the PineTime, on their makers' fixed axes."""

import asyncio
import struct
from types import SimpleNamespace

import pytest

from ensemble.links.devices.microbit import MicroBit, PineTime
from ensemble.motion.recording import G


@pytest.mark.parametrize(
    ("kind", "counts", "ours"),
    [
        (MicroBit, (0, 0, -1024), (0, 0, G)),
        (MicroBit, (0, 1024, 0), (0, G, 0)),
        (MicroBit, (1024, 0, 0), (-G, 0, 0)),
        (PineTime, (0, 0, -1024), (0, 0, G)),
        (PineTime, (0, 512, -1024), (G / 2, 0, G)),
        (PineTime, (-1024, 0, 0), (0, G, 0)),
    ],
)
@pytest.mark.parametrize("first", [(0, 0, -1024), (0, 0, 1024), (0, 1024, 0)])
def test_the_axes_do_not_depend_on_how_it_lay_at_the_start(kind, counts, ours, first):
    sent = []

    async def nothing(*_, **__):
        return b""

    async def start_notify(_, heard):
        for sample in (struct.pack("<3h", *first), b"short", struct.pack("<3h", *counts)):
            heard(None, sample)

    client = SimpleNamespace(
        start_notify=start_notify, read_gatt_char=nothing, write_gatt_char=nothing
    )
    clock = iter([1.0, 1.05, 1.1]).__next__
    asyncio.run(kind(client, SimpleNamespace(send=sent.append), clock).start())
    assert [len(sent), *sent[-1].acc[0]] == pytest.approx([2, *ours])
