"""One recording, as apps, spreadsheets and people write it."""

import gzip
import json
import struct
import zipfile

import numpy as np

from ensemble import ReadOptions, read_recording
from ensemble.motion.recording import G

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
