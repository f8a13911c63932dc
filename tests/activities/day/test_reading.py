"""Reading files as days."""

import gzip
from datetime import date, datetime, timedelta
from zoneinfo import ZoneInfo

import numpy as np
import pytest

from ensemble import EnsembleError, ReadOptions
from ensemble.activities.day.days import EPOCHS, UNKNOWN
from ensemble.activities.day.highlights import find_highlights
from ensemble.activities.day.reading import Reading, read_days
from ensemble.motion.content import Content
from ensemble.motion.recording import G
from tests.activities.day.made_up import MIDNIGHT, epoch_file, raw_file


def test_days_gaps_references_and_highlights(tmp_path):
    minutes = np.array([n for n in range(8 * 1440 + 300) if not 1440 < n < 2000])
    values = np.where((minutes - 7 * 1440) // 60 == 10, 300, 20)
    values[minutes // 60 == 15] += 200
    diary = read_days(
        epoch_file(
            tmp_path / "e.csv", [MIDNIGHT + timedelta(0, 60 * int(n)) for n in minutes], values
        ),
        Reading(),
    )
    day = diary.choose()
    reference, name = diary.reference(day)
    assert (day.date, name) == (date(2026, 3, 9), "last Monday")
    assert diary.choose(date(2026, 3, 3)).coverage == pytest.approx(1 - 559 / 1440)
    more, less = find_highlights(day, reference, 70)
    assert (
        more.start_s / 3600 + more.minutes / 120,
        less.start_s / 3600 + less.minutes / 120,
    ) == pytest.approx((10.5, 15.5), abs=0.1)
    assert (more.kcal, less.kcal) == pytest.approx((70 * (4.94 - 1.44), -70 * (4.2 - 1.44)), abs=3)
    with pytest.raises(EnsembleError, match="--date from 2026-03-02"):
        diary.choose(date(2020, 1, 1))


@pytest.mark.parametrize(
    ("first", "hours", "coverage"), [(date(2026, 3, 29), 23, 23 / 24), (date(2026, 10, 25), 25, 1)]
)
def test_clock_changes_keep_the_wall_clock_and_the_energy(tmp_path, first, hours, coverage):
    zone = ZoneInfo("Europe/Paris")
    unix = datetime(first.year, first.month, first.day, tzinfo=zone).timestamp() + 60 * np.arange(
        hours * 60
    )
    local = [datetime.fromtimestamp(t, zone) for t in unix]
    values = [100 if t.hour == 12 else 22.5 for t in local]
    for times in (unix, [t.isoformat() for t in local], [t.replace(tzinfo=None) for t in local]):
        (day,) = read_days(
            epoch_file(tmp_path / "e.csv", times, values),
            Reading(zone=zone if times is unix else None),
        ).days.values()
        assert (day.date, day.coverage, np.nanargmax(day.mad)) == (
            first,
            pytest.approx(coverage),
            EPOCHS // 2,
        )
        assert day.kcal(1) == pytest.approx(1.5 * (hours - 1) + 3.08, abs=0.02)


def test_postures_come_from_thigh_and_chest_and_non_wear_is_missing(tmp_path):
    rng, flat, upright = np.random.default_rng(0), [0, 0, G], [G, 0, 0]
    spells = [
        (flat, flat, 0.3, 10),
        (flat, upright, 0.3, 10),
        (upright, upright, 0.3, 10),
        (upright, upright, 2.5, 10),
        (flat, flat, 0.02, 100),
    ]
    thigh, chest = (
        raw_file(
            tmp_path / f"{n}.csv",
            np.concatenate(
                [spell[n] + rng.normal(0, spell[2], (spell[3] * 240, 3)) for spell in spells]
            ),
            4,
        )
        for n in range(2)
    )
    day = read_days(thigh, Reading(), chest).choose()
    assert day.posture[[60, 180, 300, 420, 1000]].tolist() == [0, 1, 2, 3, UNKNOWN]
    assert day.mad[360:480].mean() == pytest.approx(2.5 * 0.78 / G, rel=0.1)
    assert np.isnan(day.mad[480:]).all()


def test_epochs_take_a_unit_that_is_the_size_of_one_count(tmp_path):
    rows = "".join(f"2026-03-02 10:{minute:02},64\n" for minute in range(60))
    (tmp_path / "e.csv").write_text(f"time,acc\n{rows}")
    (day,) = read_days(tmp_path / "e.csv", Reading(ReadOptions(unit="1/256g"))).days.values()
    assert np.nanmedian(day.mad) == pytest.approx(0.25)


def test_a_file_that_unpacks_to_300_times_its_size_is_refused_after_20_mb(tmp_path):
    (tmp_path / "d.gz").write_bytes(gzip.compress(b"0,0,1\n" * 10_000_000))
    with pytest.raises(EnsembleError, match="no table of samples"):
        list(Content.streamed(tmp_path / "d.gz", lambda _: None).chunks())
