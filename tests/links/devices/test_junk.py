"""Every decoder, on arbitrary bytes."""

import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from ensemble.links import wire
from ensemble.links.devices import bangle, polar
from ensemble.links.devices.osc import read_osc
from ensemble.links.devices.strap import decode_measurement
from ensemble.motion.witmotion import Decoder


@given(
    st.binary(max_size=80),
    st.sampled_from([b"", b"Ua", b"@M", b"\x02" + bytes(8) + b"\x80", b"#bundle\0", b"/a\0\0,f"]),
)
def test_no_bytes_upset_a_decoder(data, start):
    data = start + data
    assert len(Decoder().feed(data, last=True)) <= len(data) / 11
    assert len(bangle.Lines().feed(data + b"\n")) <= 1 + data.count(b"\n")
    assert (frame := polar.decode_frame(data)) is None or np.isfinite(frame.values).all()
    assert (found := decode_measurement(data)) is None or found.bpm >= 0
    try:
        assert all(np.isfinite(values).all() for _, values in read_osc(data))
    except wire.BrokenMessageError as error:
        assert "OSC" in str(error)
