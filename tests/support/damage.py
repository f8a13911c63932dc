"""Random damage to a text file."""

from hypothesis import strategies as st

EDITS = st.lists(
    st.tuples(
        st.floats(0, 1),
        st.integers(0, 30),
        st.binary(max_size=6) | st.sampled_from([b"\n", b'"', b",", b"1e999", b":", b"-"]),
    ),
    max_size=5,
)


def edited(data, edits):
    data = data if isinstance(data, bytes) else data.encode()
    for place, length, insert in edits:
        at = int(place**3 * len(data))
        data = data[:at] + insert + data[at + length :]
    return data
