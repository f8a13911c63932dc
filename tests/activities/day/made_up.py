"""Made-up days, and files of them."""

from datetime import datetime

import numpy as np

from ensemble.activities.day.days import EPOCHS, UNKNOWN, Day

MIDNIGHT = datetime(2026, 3, 2)


def made_up(mad):
    return Day(
        MIDNIGHT.date(), mad, 1 + 20 * mad, np.full(EPOCHS, UNKNOWN), np.full(EPOCHS, UNKNOWN)
    )


def epoch_file(path, times, values):
    path.write_text(
        "time,acc_mg\n" + "".join(f"{t},{v}\n" for t, v in zip(times, values, strict=True))
    )
    return path


def raw_file(path, acc, hz):
    stamps = np.datetime64(MIDNIGHT) + (np.arange(len(acc)) * 1000 // hz).astype("timedelta64[ms]")
    path.write_text(
        "time,ax,ay,az\n"
        + "".join(
            f"{t},{x:.2f},{y:.2f},{z:.2f}\n"
            for t, (x, y, z) in zip(stamps.astype(str), acc.tolist(), strict=True)
        )
    )
    return path
