"""Recordings as apps, spreadsheets and people write them."""

import gzip
import json
import struct
import zipfile

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from benchmarks.corpus import DATA, takes_of
from ensemble import EnsembleError, ReadOptions, Recording, Take, read_recording, read_takes
from ensemble.gestures.sets import write_takes
from ensemble.motion import pieces, sources
from ensemble.motion.reader import read_rows
from ensemble.motion.recording import G
from ensemble.motion.resample import Resampler
from tests.support.damage import EDITS, edited
from tests.support.live import refusal, result
from tests.support.needs import shared

N = 120
T = np.arange(N) / 100
ACC = np.column_stack([1 + 0.5 * np.sin(9 * T), -2 + T, 9.5 + 0.2 * np.cos(7 * T)]).round(4)


def table(header, row, delimiter=",", count=N):
    rows = (
        delimiter.join(map(str, row(t, *acc)))
        for t, acc in zip(T[:count].tolist(), ACC.tolist(), strict=False)
    )
    return "\n".join([*filter(None, [header]), *rows]) + "\n"


def in_g(*values):
    return [round(value / G, 6) for value in values]


def read(tmp_path, content, name="r.csv", **options):
    (tmp_path / name).write_bytes(content if isinstance(content, bytes) else content.encode())
    return read_recording(tmp_path / name, ReadOptions(**options))


def zipped(tmp_path, **members):
    with zipfile.ZipFile(tmp_path / "z", "w", zipfile.ZIP_DEFLATED) as archive:
        for name, text in members.items():
            archive.writestr(name.replace("_", " ").replace("META", "meta/") + ".csv", text)
    return (tmp_path / "z").read_bytes()


def logger(scale=1, minus=(0, 0, 0), only=None):
    def row(t, *acc):
        x, y, z = only or (np.subtract(acc, minus) * scale).tolist()
        return [1700000000000000000 + round(t * 1e9), t, z, y, x]

    return table("time,seconds_elapsed,z,y,x", row)


CLEAN = table("t,ax,ay,az", lambda *row: row)
PHYPHOX = '"Time (s)";"Acceleration x (m/s^2)";"Acceleration y (m/s^2)";"Acceleration z (m/s^2)";"Absolute acceleration (m/s^2)"'
ACTIGRAPH = "--- Data File Created By ActiGraph date format d/M/yyyy at 100 Hz ---,,\nStart Time 11:27:00,,\nStart Date 3/4/2018,,\nEpoch Period (hh:mm:ss) 00:00:00,,\n-----,,\n"
FORMS = {
    "clean": CLEAN,
    "gzip": gzip.compress(CLEAN.encode()),
    "excel": (
        "\ufeffsep=;\r\nMy walk;;;\r\n\r\n"
        + CLEAN.replace(",", ";").replace(".", ",").replace("\n", "\r\n")
        + ";;;\r\n"
    ),
    "utf-16": CLEAN.replace(",", "\t").encode("utf-16"),
    "typed": "# remark\n"
    + CLEAN.replace("t,ax,ay,az", "T , AX , Ay , az").replace("-", "−")
    + "Total,1,2,3\n",
    "cut short": CLEAN + "1.2,0.",
    "units row": CLEAN.replace("az\n", "az\ns,m/s²,m/s²,m/s²\n").encode("cp1252"),
    "newest first": "t,ax,ay,az\n" + "\n".join(CLEAN.splitlines()[:0:-1]),
    "spaces": table("", lambda *row: row, "   "),
    "milli-g and ms": table(
        "time,x,y,z", lambda t, *acc: [round(1000 * t), *(1000 * v for v in in_g(*acc))]
    ),
    "phyphox": table(
        PHYPHOX, lambda *row: [f"{v:.9E}".replace(".", ",") for v in (*row, 9.8)], ";"
    ),
    "physics toolbox": "\ntime,gFx,gFy,gFz,ax,ay,az,\n-0.02,0,0,0,0.1,0,0,\n"
    + table(
        "", lambda t, *acc: [t, *in_g(*acc), 0, 0, f"0,\n{t + 0.004}", *in_g(*acc), 1, 1, "1,"]
    ),
    "physics toolbox clock": table(
        "time,gFx,gFy,gFz,TgF",
        lambda t, *acc: [
            f"{'23:59:59' if t < 1 else '00:00:00'}:{round(t % 1 * 1000):03}",
            *in_g(*acc),
            1,
        ],
    ),
    "witmotion": "Start time 2026-10-02 07:48:45\n"
    + table(
        "time\tDeviceName\tAccX(g)\tAccY(g)\tAccZ(g)\tHX(uT)",
        lambda t, *acc: [
            f"2026-10-2 7:48:{int(t)}:{round(t % 1 * 1000)}",
            "WT901(a)",
            *in_g(*acc),
            "null",
        ],
        "\t",
    ),
    "witmotion gbk": table(
        "时间\t设备名称\t加速度X(g)\t加速度Y(g)\t加速度Z(g)",
        lambda t, *acc: [f"2026-10-02T07:48:{t:06.3f}", "WT", *in_g(*acc)],
        "\t",
    ).encode("gbk"),
    "witmotion card": b"".join(
        b"Ua"
        + struct.pack(
            "<9h6BH",
            *np.round(acc / G * 2048).astype(int),
            *[0] * 6,
            26,
            6,
            22,
            14,
            41,
            n // 100,
            n % 100 * 10,
        )
        for n, acc in enumerate(ACC)
    ),
    "accellog": table(
        "Time (ms),X,Y,Z",
        lambda t, x, y, z: [round(1000 * t), *(round(8192 * v) for v in in_g(x, -y, -z))],
    ),
    "actigraph": ACTIGRAPH
    + table("Accelerometer X,Accelerometer Y,Accelerometer Z", lambda t, *acc: in_g(*acc)),
    "geneactiv": "Device Type,GENEActiv\n"
    + "\nx gain,25344\n" * 49
    + table(
        "",
        lambda t, *acc: [
            f"2011-10-09 10:25:0{int(t)}:{round(t % 1 * 1000):03}",
            *in_g(*acc),
            48,
            0,
            24.5,
        ],
    ),
    "month names": table("time,ax,ay,az", lambda t, *acc: [f"2 Jun 2022 09:00:{t:06.3f}", *acc]),
    "axivity": table("", lambda t, *acc: [f"{1551178506 + t:.4f}", *in_g(*acc)]),
    "sensor logger json": json.dumps(
        [
            {
                "sensor": "TotalAcceleration",
                **dict(
                    zip(("time", "seconds_elapsed", "z", "y", "x"), line.split(","), strict=True)
                ),
            }
            for line in logger().splitlines()[1:]
        ]
    ),
    "sensor logger on ios": logger(-1 / G),
}


@pytest.mark.parametrize("form", FORMS)
def test_every_form_reads_as_the_same_recording(tmp_path, form):
    recording = read(tmp_path, FORMS[form])
    assert recording.t == pytest.approx(T, abs=1e-5)
    assert recording.acc == pytest.approx(ACC, abs=0.004)


def test_zips_give_their_acceleration_with_gravity_and_our_signs(tmp_path):
    pull = (1, -2, 9.5)
    android = zipped(
        tmp_path,
        Accelerometer=logger(minus=pull),
        Gravity=logger(only=pull),
        Gyroscope=logger(only=(1, 0, 0)),
        WristMotion="",
        Metadata="platform\nandroid",
    )
    ios = zipped(
        tmp_path,
        Accelerometer=logger(-1, pull),
        Gravity=logger(only=(-1, 2, -9.5)),
        Metadata="version,platform\n3,ios",
    )
    phyphox = zipped(tmp_path, Raw_Data=FORMS["phyphox"], METAdevice="property,value\nmodel,x")
    for content in (android, ios, phyphox):
        assert read(tmp_path, content, "export.zip").acc == pytest.approx(ACC, abs=1e-3)
    assert read(tmp_path, android, "export.zip").gyro[0] == pytest.approx([57.3, 0, 0], abs=0.01)


@pytest.mark.parametrize("timed", [False, True])
def test_both_revisions_of_accelrec(tmp_path, timed):
    rows = "".join(f"{n}," * timed + "0.1,0.2,-0.97\n" for n in range(500))
    recording = read(tmp_path, "X,Y,Z\n" + rows)
    assert (recording.hz, *recording.acc[0]) == pytest.approx((100, 0.1 * G, 0.2 * G, 0.97 * G))


@pytest.mark.parametrize(
    ("content", "cure", "options"),
    [
        (table("x,y,z", lambda t, *acc: acc), "--hz", {"hz": 100}),
        (table("time,x,y,z", lambda t, x, y, z: [t, x / 9, 0, 0]), "--unit", {"unit": "g"}),
        (
            table("time,ax,ay,az", lambda t, *acc: [round(100 * t), *acc]),
            "--time-unit",
            {"time_unit": "ms"},
        ),
        (table("a,b,c,d", lambda *row: row), "--columns", {"columns": "a,B,3,4"}),
        (
            table(
                "time,DeviceName,AccX(g),AccY(g),AccZ(g)",
                lambda t, *acc: [t, "WT1" if t < 0.6 else "WT2", *in_g(*acc)],
            ),
            "--part",
            {"part": "WT2"},
        ),
        (CLEAN + CLEAN.partition("\n")[2].replace("9.", "10."), "line 122", {"hz": 100}),
    ],
    ids=lambda value: value if str(value).startswith(("--", "line")) else "",
)
def test_what_cannot_be_known_names_the_option_that_settles_it(tmp_path, content, cure, options):
    with pytest.raises(EnsembleError, match=cure):
        read(tmp_path, content)
    assert len(read(tmp_path, content, **options)) >= N / 2


def test_movement_without_gravity_that_averages_one_is_not_taken_for_g(tmp_path):
    t = np.arange(1500) / 50
    swings = 0.3 + 6 * np.maximum(np.sin(3 * t), 0) ** 2 + 0.8 * np.abs(np.sin(t / 2))
    rows = "".join(f"{at},{x:.3f},0,0\n" for at, x in zip(t, swings * 0.82, strict=True))
    assert read(tmp_path, "t,ax,ay,az\n" + rows).acc.max() == pytest.approx(5.8, abs=0.1)
    with pytest.raises(EnsembleError, match="--unit"):
        read(tmp_path, "t,x,y,z\n" + rows)


@shared
def test_real_recordings_keep_their_unit_without_gravity_and_show_it_when_running(tmp_path):
    for path in (DATA / "gestures/uhh/streams").glob("*.csv.gz"):
        assert read_rows(path, ReadOptions()).layout.unit == "m/s2", path
    for take in takes_of("still/everyday", "1603"):
        write_takes(
            tmp_path / "g.csv", [Take("x", Recording(take.recording.t, take.recording.acc / G))]
        )
        assert read_rows(tmp_path / "g.csv", ReadOptions()).layout.unit == "g", take.label


def test_a_wrong_value_is_pointed_at_and_a_missing_one_is_left_out(tmp_path):
    with pytest.raises(EnsembleError, match="line 12: 'oops' in column 'ay'"):
        read(tmp_path, CLEAN.replace("-1.9,", "oops,"))
    assert len(read(tmp_path, CLEAN.replace("-1.9,", "NA,").replace("-1.8,", ","))) == N - 2


def test_bombs_are_refused(tmp_path, monkeypatch):
    monkeypatch.setattr(sources, "LARGEST", 100_000)
    for bomb in (gzip.compress(b"0" * 10**7), zipped(tmp_path, Accelerometer="0" * 10**7)):
        with pytest.raises(EnsembleError, match=r"over 0\.1 MB"):
            read(tmp_path, bomb)


@pytest.mark.parametrize(
    "form", ["excel", "witmotion", "witmotion card", "actigraph", "sensor logger json"]
)
@given(edits=EDITS)
def test_a_damaged_file_is_read_or_refused_in_words(tmp_path, form, edits):
    try:
        recording = read(tmp_path, edited(FORMS[form], edits))
    except EnsembleError:
        return
    assert np.isfinite(recording.acc).all()
    assert (np.diff(recording.t) >= 0).all()


@pytest.mark.parametrize(
    "form", ["clean", "excel", "actigraph", "geneactiv", "witmotion", "cut short"]
)
def test_reading_in_pieces_gives_the_same_samples(tmp_path, monkeypatch, form):
    monkeypatch.setattr(pieces, "_FIRST_PIECE", 1500)
    monkeypatch.setattr(pieces, "_PIECE", 700)
    monkeypatch.setattr(pieces, "_EVERY", 4)
    read(tmp_path, FORMS[form])
    parts = list(pieces.read_pieces(tmp_path / "r.csv", ReadOptions(), lambda _: None))
    t, acc = (
        np.concatenate([p.times.seconds for p in parts]),
        np.concatenate([p.acc for p in parts]),
    )
    whole = np.isfinite(acc).all(axis=1)
    assert len(parts) > 2
    assert t[whole] - t[0] == pytest.approx(T, abs=1e-5)
    assert acc[whole] == pytest.approx(ACC, abs=0.004)


@given(st.lists(st.floats(0.001, 0.7), min_size=2, max_size=80), st.integers(1, 9))
def test_batching_never_changes_the_frames(steps, batch):
    samples = Recording(
        1.8e9 + np.cumsum(steps), np.random.default_rng(0).normal(size=(len(steps), 3))
    )
    piecewise = Resampler(50)
    parts = [
        run for n in range(0, len(steps), batch) for run in piecewise.feed(samples[n : n + batch])
    ]
    whole = Resampler(50).feed(samples)
    assert [row.tolist() for run in parts for row in run.acc] == [
        row.tolist() for run in whole for row in run.acc
    ]


def test_a_take_stays_whole_however_its_name_was_typed_and_no_code_page_is_guessed(tmp_path):
    rows = table(
        "label,take,t,ax,ay,az",
        lambda t, *acc: ["Café ", "1.0", t, *acc] if t < 0.5 else ["café", 1, t, *acc],
    )
    (tmp_path / "s.csv").write_text(rows, "cp1252")
    assert [(take.label, len(take.recording)) for take in read_takes(tmp_path)] == [("Café", N)]
    (tmp_path / "s.csv").write_text(rows.replace("afé", "взмах"), "cp1251")
    with pytest.raises(EnsembleError, match="--encoding"):
        read_takes(tmp_path)
    assert read_takes(tmp_path, options=ReadOptions(encoding="cp1251"))[0].label == "Cвзмах"


def test_takes_keep_their_names_and_none_is_a_formula(tmp_path):
    names = ["=1+1", "'=x", "vague à l'âme", 'a, "b"', "7"]
    write_takes(
        tmp_path / "s.csv", [Take(name, Recording(T, ACC)) for name in [*names, "Flick Up"]]
    )
    assert [take.label for take in read_takes(tmp_path)] == [*names, "flick_up"]
    assert ",=" not in (tmp_path / "s.csv").read_text()


@shared
@pytest.mark.parametrize(
    ("name", "hz", "gravity", "length"),
    [
        ("sensorlogger-1", 100, True, None),
        ("sensorlogger-2", 50, True, G),
        ("sensorlogger-3", 50, False, 0),
        ("sensorlogger-4", 100, True, G),
        ("actigraph-1", 40, True, G),
        ("actigraph-2", 40, True, G),
        ("activpal-1", 20, True, G),
        ("axivity-1", 100, True, G),
        ("axivity-2", 100, False, None),
        ("geneactiv-1", 100, True, None),
    ],
)
def test_real_exports(name, hz, gravity, length):
    recording = read_recording(DATA / "exports" / f"{name}.csv")
    assert (recording.hz, recording.gravity) == (pytest.approx(hz, rel=0.02), gravity)
    if length is not None:
        assert np.median(np.linalg.norm(recording.acc, axis=1)) == pytest.approx(length, abs=1.5)


@shared
def test_inspect_reports_and_refuses():
    found = result("inspect", DATA / "exports/sensorlogger-2.csv")
    assert (found["samples"], found["mean_acc"][2]) == (1450, pytest.approx(9.69, abs=0.01))
    assert "not acceleration" in refusal("inspect", DATA / "exports/actigraph-3.csv")
