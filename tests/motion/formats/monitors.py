"""Monitors' files, written to their makers' layouts."""

import io
import struct
import zipfile
from datetime import UTC, datetime
from functools import reduce
from operator import xor

import numpy as np

START = 1_709_632_800
"""10:00 on 5 March 2024."""
NAME = "Qwerty Uiop"


def counts(n, in_g=256):
    """Each axis is unlike the others, and no two rows nearby are the same."""
    rows = np.arange(n)[:, None]
    return np.round(in_g * ([0.1, -0.3, 0.9] + 0.1 * np.sin(rows * [0.1, 0.2, 0.3]))).astype(int)


def cwa(acc, gyro=None, true_hz=100):
    """Sectors that state 100 Hz, each stamped by a clock at its first sample."""
    rows = acc if gyro is None else np.hstack([gyro, acc])
    each = 240 // rows.shape[1]
    header = (b"MD\xfc\x03".ljust(36, b"\0") + b"\x4a").ljust(64, b"\0") + NAME.encode()
    sectors = [header.ljust(1024)]
    for number, first in enumerate(range(0, len(rows), each)):
        seconds, share = divmod(first / true_hz, 1)
        at = datetime.fromtimestamp(START + seconds, UTC)
        stamp = (
            24 << 26 | at.month << 22 | at.day << 17 | at.hour << 12 | at.minute << 6 | at.second
        )
        fraction = int(share * 32768)
        scales = 0 if gyro is None else 2 << 10  # 2000 °/s
        facts = (0x8000 | fraction, 1, number, stamp, scales, 260, 0, 200, 0x4A)
        own = rows[first : first + each]
        layout = (rows.shape[1] << 4 | 2, -(fraction * 2 * 100 >> 16), len(own))
        body = b"AX\xfc\x01" + struct.pack("<HIIIHHBBBBhH", *facts, *layout)
        body += own.astype("<i2").tobytes().ljust(480, b"\0")
        sectors.append(body + struct.pack("<H", -int(np.frombuffer(body, "<u2").sum()) % 65536))
    return b"".join(sectors)


def geneactiv(acc, rate="100.0"):
    calibration = "".join(f"{axis} gain:25600\n{axis} offset:0\n" for axis in "xyz")
    text = f"Device Identity\n\nSubject Info\nSubject Notes:{NAME}\né\n\nCalibration Data\n{calibration}\n"
    for first in range(0, len(acc), 300):
        at = datetime.fromtimestamp(START + first / 100, UTC)
        text += (
            f"Recorded Data\nDevice Unique Serial Code:1\nSequence Number:{first // 300}\n"
            f"Page Time:{at:%Y-%m-%d %H:%M:%S}:000\nUnassigned:\nTemperature:25.0\n"
            f"Battery voltage:4.1\nDevice Status:Recording\nMeasurement Frequency:{rate}\n"
        )
        text += "".join(f"{twelve_bits(row)}000" for row in acc[first : first + 300]) + "\n"
    return text.replace("\n", "\r\n").encode("cp1252")


def twelve_bits(row):
    return "".join(f"{value & 0xFFF:03X}" for value in row.tolist())


def packed(acc):
    return bytes.fromhex("".join(twelve_bits(row[[1, 0, 2]]) for row in acc))


def record(kind, second, payload):
    body = struct.pack("<BBIH", 0x1E, kind, START + second, len(payload)) + payload
    return body + bytes([~reduce(xor, body) & 0xFF])


def log(acc, first_second=0, twelve=False):
    seconds = np.split(acc, len(acc) // 100)
    return b"".join(
        record(0, n, packed(own)) if twelve else record(0x1A, n, own.astype("<i2").tobytes())
        for n, own in enumerate(seconds, first_second)
    )


def gt3x(data, member="log.bin", facts="Acceleration Scale: 256,0", days=0):
    start = (START + 62_135_596_800) * 10**7
    info = f"Subject Name: {NAME}\r\nSample Rate: 100\r\nStart Date: {start}\r\n{facts}\r\n"
    with zipfile.ZipFile(file := io.BytesIO(), "w") as archive:
        archive.writestr("info.txt", f"{info}Last Sample Time: {start + days * 864 * 10**9}\r\n")
        archive.writestr(member, data)
    return file.getvalue()
