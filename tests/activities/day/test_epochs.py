"""Epochs, events and steps, as their makers' programs write them."""

import json
from datetime import UTC, date, datetime, timedelta
from zoneinfo import ZoneInfo

import numpy as np
import pytest

from ensemble import EnsembleError, ReadOptions, read_recording
from ensemble.activities.day.days import POSTURES, UNKNOWN
from ensemble.activities.day.reading import Reading, read_days

START = datetime(2024, 3, 5)
AN_HOUR = 720
ACTIGRAPH = """\
------------ Data File Created By ActiGraph GT3X+ ActiLife v6.13.3 date format dd/MM/yyyy -----------
Serial Number: X
Start Time {start}
Start Date 03-05-2024
Epoch Period (hh:mm:ss) 00:00:{epoch}
Download Time 12:00:00
Download Date 03-19-2024
--------------------------------------------------
"""


@pytest.fixture
def read(tmp_path):
    def read(*lines, zone=UTC, name="file.csv", **options):
        (tmp_path / name).write_text("\n".join(lines) + "\n", "utf-8")
        return read_days(tmp_path / name, Reading(ReadOptions(**options), zone)).choose()

    return read


def minutes(count, start=START):
    return [start + timedelta(minutes=n) for n in range(count)]


def serial(moment):
    return f"{(moment - datetime(1899, 12, 30)) / timedelta(1):.10f}"


def american(moment):
    return f"{moment.month}/{moment.day}/{moment.year} {moment:%I:%M:%S %p}"


@pytest.mark.parametrize("form", ["events", "early", "extended", "extended with commas"])
def test_activpal_events_give_their_postures_and_energy(read, form):
    codes = {0: "sitting", 1: "upright", 2: "walking", 2.1: "walking", 3.1: "lying", 5: "sitting"}
    events = [(START + timedelta(hours=2 * n), code) for n, code in enumerate([*codes, 4, -1])]
    if form.startswith("extended"):
        lines = [
            *("**header**", "Serial;AP000", "StartTime;2024-03-05 00:00:00", "**data**", "sep=;"),
            "Time;Time(approx);Data Count;Event Type;Duration (s);Waking Day;"
            "Cumulative Step Count;Activity Score (MET.h);AbsSumDiffX",
        ]
        rows = [f"{serial(at)};{at};0;{code};7200.0;1;0;3.0;9;" for at, code in events]
        lines += [row.replace(".", ",") for row in rows] if "commas" in form else rows
    else:
        written = serial if form == "events" else "#{}#".format
        lines = [
            '"Time","DataCount (samples)","Interval (s)","ActivityCode (0=sedentary, 1= standing, '
            '2=stepping)","CumulativeStepCount","Activity Score (MET.h)","Abs(sumDiff)"',
            *(f"{written(at)},0,7200,{code},0,3,9" for at, code in events),
        ]
    day = read(*lines)
    assert (day.date, day.coverage) == (START.date(), 0.5)
    expected = [*map(POSTURES.index, codes.values()), UNKNOWN, UNKNOWN]
    assert day.posture[AN_HOUR :: 2 * AN_HOUR][:8].tolist() == expected
    assert day.kcal(70) == pytest.approx(70 * 3 * 6)


@pytest.mark.parametrize(("column", "value"), [("acc", "30.0"), ("enmoTrunc", "0.03")])
@pytest.mark.parametrize(("day", "hours"), [("2024-10-27", 25), ("2024-03-31", 23)])
def test_oxfords_zone_names_and_clock_changes(read, column, value, day, hours):
    london = ZoneInfo("Europe/London")
    start = datetime.fromisoformat(day).replace(tzinfo=london).astimezone(UTC)
    times = [at.astimezone(london) for at in minutes(60 * hours, start)]
    rows = [f"{at:%Y-%m-%d %H:%M:%S.%f%z} [Europe/London],{value}" for at in times]
    found = read(f"time,{column}", *rows, zone=None)
    assert (str(found.date), found.coverage) == (day, min(hours / 24, 1))
    assert np.nanmean(found.mad) == pytest.approx(0.03)


def test_oxfords_series_may_begin_unworn(read):
    rows = [
        f"{at}.000000+0000 [Europe/London],{'30.0,0,1' if at.hour >= 12 else ',,'}"
        for at in minutes(1440)
    ]
    day = read("time,acc,sleep,light", *rows)
    assert day.coverage == 0.5
    assert day.mad[-1] == pytest.approx(0.03)


@pytest.mark.parametrize("flagged", [True, False])
def test_oxfords_early_series_is_timed_by_its_header_and_what_it_imputed_is_missing(read, flagged):
    header = (
        "acceleration (mg) - 2024-03-05 10:00:00 - 2024-03-05 12:59:55 - sampleRate = 5 seconds"
    )
    worn, unworn = ("30.0,", "12.5,1") if flagged else ("30.0", '""')
    rows = [*[worn] * AN_HOUR, *[unworn] * AN_HOUR, *[worn] * AN_HOUR]
    day = read(header + ",imputed" * flagged, *rows)
    assert day.date == START.date()
    assert day.coverage == 2 / 24
    assert day.mad[[10 * AN_HOUR, 13 * AN_HOUR - 1]] == pytest.approx(0.03)


def step_files():
    """An hour at rest and an hour at 100 steps a minute, from midnight."""
    counts = [(at, 100 * at.hour) for at in minutes(120)]
    yield [json.dumps([{"dateTime": f"{at:%m/%d/%y %X}", "value": str(n)} for at, n in counts])]
    intraday = {"dataset": [{"time": f"{at:%X}", "value": n} for at, n in counts]}
    total = [{"dateTime": "2024-03-05", "value": "6000"}]
    yield [json.dumps({"activities-steps": total, "activities-steps-intraday": intraday}, indent=1)]
    yield ["Id,ActivityMinute,Steps", *(f"15039,{american(at)},{n}" for at, n in counts)]
    yield ["Id,ActivityHour,StepTotal", *(f"1,{american(at)},{60 * n}" for at, n in counts[::60])]
    yield [
        "Id,ActivityHour," + ",".join(f"Steps{minute:02}" for minute in range(60)),
        *(f"1,{american(at)}" + f",{n}" * 60 for at, n in counts[::60]),
    ]
    yield ["date,time,steps", *(f"{at:%Y-%m-%d,%H:%M},{n}" for at, n in counts)]
    yield [
        "timestamp,steps,data source",
        *(f"{at.isoformat()}Z,{n},Watch" for at, n in counts),
        *(f"{at.isoformat()}Z,70,Phone" for at, _ in counts[::3]),
    ]


@pytest.mark.parametrize("lines", list(step_files()), ids=lambda lines: lines[0][:24])
def test_steps_give_one_answer_in_every_form(read, lines):
    day = read(*lines)
    assert (day.date, day.coverage) == (START.date(), 2 / 24)
    assert day.kcal(70) == pytest.approx(70 * (1 + 3), rel=0.02)


def test_fitbits_export_is_in_utc_and_minutes_that_it_leaves_out_are_missing(read):
    kept = [at for at in minutes(60) if at.minute % 5 == 0 or at.minute == 1]
    text = json.dumps([{"dateTime": f"{at:%m/%d/%y %X}", "value": "50"} for at in kept])
    day = read(text, zone=ZoneInfo("America/New_York"))
    assert (day.date, day.coverage) == (date(2024, 3, 4), 13 / 1440)
    assert np.isfinite(day.mad[19 * AN_HOUR])


def test_what_is_not_one_persons_steps_by_the_minute_is_refused(read):
    rows = [f"{who},{american(at)},{who}" for who in (11, 22) for at in minutes(60)]
    with pytest.raises(EnsembleError, match=r"2 wearers.*--part"):
        read("Id,ActivityMinute,Steps", *rows)
    assert read("Id,ActivityMinute,Steps", *rows, part="11").kcal(70) == pytest.approx(87, abs=1)
    with pytest.raises(EnsembleError, match="by the minute"):
        read("date,steps", "2024-03-05 00:00,8000", "2024-03-06 00:00,9000")
    with pytest.raises(EnsembleError, match="running totals"):
        read("time,steps", *(f"{at},{90 * n}" for n, at in enumerate(minutes(60))))
    for name, value in (("the file", "1.23"), ("distance-2024-03-05.json", "70")):
        with pytest.raises(EnsembleError, match="Fitbit, but holds no steps"):
            read(json.dumps([{"dateTime": "03/05/24 00:00:00", "value": value}]), name=name)


@pytest.mark.parametrize(
    ("header", "start", "written"),
    [
        ("TimeStamp,axis1,vm", "03:00:00", "{:%Y-%m-%dT%XZ},325,325"),
        ("Date, Time, Axis1", "03:00:00", "{:%d/%m/%Y,%X},325"),
        ("TimeStamp,axis1,vm", "03:00:00", "{:%d/%m/%Y %H:%M},325,325"),
        ("", "10:00:00", "325,0,0,4"),
        ("", "10:00:00", "325"),
    ],
)
def test_actigraph_rows_own_times_beat_the_header_whose_dates_show_their_order(
    read, header, start, written
):
    times = [START + timedelta(hours=10, seconds=10 * n) for n in range(360)]
    above = ACTIGRAPH.format(start=start, epoch=10) + header
    day = read(above, *map(written.format, times), zone=ZoneInfo("Asia/Tokyo"))
    assert (day.date, day.coverage) == (START.date(), 1 / 24)
    assert day.met[10 * AN_HOUR : 11 * AN_HOUR] == pytest.approx(3, abs=0.1)


def test_too_many_days_are_refused_before_the_rest_is_read(read):
    rows = [f"{START + timedelta(minutes=10 * n)},20" for n in range(200_000)]
    with pytest.raises(EnsembleError, match="over 120 days"):
        read("time,acc_mg", *rows, "2040-01-01 00:00:00,no number", rows[-1])


@pytest.mark.parametrize(
    ("text", "kind"),
    [
        ("time,acc\n2024-03-05 00:00:00+0000 [Europe/London],7.9\n", "epochs"),
        ('[{"dateTime": "03/15/24 00:00:00", "value": "20"}]', "step counts"),
        ("Time,Interval (s),ActivityCode\n45356.1,10,0\n", "posture events"),
    ],
)
def test_other_commands_name_these_files_and_point_to_day(tmp_path, text, kind):
    (tmp_path / "file").write_text(text)
    with pytest.raises(EnsembleError, match=f"holds {kind}.*ensemble day picture"):
        read_recording(tmp_path / "file")
