"""Written times, against the standard library's."""

from datetime import datetime, timedelta, timezone

import pytest
from hypothesis import given
from hypothesis import strategies as st

from ensemble.motion.stamps import read_stamps
from ensemble.motion.table import Table

ZONES = st.integers(-48, 56).map(lambda quarters: timezone(timedelta(minutes=15 * quarters)))
MOMENTS = st.datetimes(datetime(1990, 1, 1), datetime(2090, 1, 1), timezones=ZONES)
FORMS = ("%Y-%m-%dT%H:%M:%S.%f%z", "%d/%m/%Y %I:%M:%S,%f %p %z", "%d %b %Y, %H:%M:%S.%f%z")


@given(st.lists(st.tuples(MOMENTS, st.sampled_from(FORMS)), min_size=1, max_size=8))
def test_times_of_mixed_shapes_each_read_as_their_own_moment(rows):
    cells = [[moment.strftime(form)] for moment, form in rows]
    written = read_stamps(Table("t", ["time"], cells, range(len(cells))), 0)
    seconds = written.days("dmy") * 86_400 + written.clock - written.offsets
    assert seconds == pytest.approx([moment.timestamp() for moment, _ in rows], abs=1e-6, rel=0)
