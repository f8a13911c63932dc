"""Scores Walk beside its peer. See docs/walk.md."""

import warnings
from pathlib import Path

import numpy as np
from scipy.spatial.transform import Rotation

from benchmarks.corpus import DATA, matched, publish, rows
from ensemble import Recording, read_recording
from ensemble.activities.walk.gait import Gait
from ensemble.activities.walk.strikes import HeelStrike


def recordings(folder: str) -> list[tuple[Path, list[dict[str, str]]]]:
    """Each recording with its events."""
    files = sorted((DATA / folder).glob("*.csv.gz"))
    return [(f, rows(f.with_name(f.name.replace(".csv.gz", ".events.csv")))) for f in files]


def our_strikes(recording: Recording, *, paper: bool = False) -> list[HeelStrike]:
    """With no baseline, and no future samples."""
    gait = Gait(paper=paper)
    gait.feed(recording)
    return gait.strikes


def turned_strikes(recording: Recording) -> list[HeelStrike]:
    """With the sensor at a random angle."""
    turn = Rotation.random(random_state=len(recording))
    return our_strikes(
        Recording(recording.t, turn.apply(recording.acc), turn.apply(recording.gyro))
    )


def mobgap_strikes(recording: Recording) -> list[HeelStrike]:
    """Offline, with the sensor's axes given, and its McCamley sides."""
    import pandas as pd
    from mobgap.initial_contacts import IcdShinImproved
    from mobgap.laterality import LrcMcCamley

    t = np.arange(0, recording.seconds, 0.01)
    both = np.hstack([recording.acc * [1, -1, -1], recording.gyro * [1, -1, -1]])
    names = [f"{kind}_{axis}" for kind in ("acc", "gyr") for axis in ("is", "ml", "pa")]
    data = pd.DataFrame(
        {name: np.interp(t, recording.t, both[:, n]) for n, name in enumerate(names)}
    )
    found = IcdShinImproved().detect(data, sampling_rate_hz=100).ic_list_
    sides = LrcMcCamley().predict(data, found, sampling_rate_hz=100).ic_lr_list_
    return [
        HeelStrike(ic / 100, np.nan, side)
        for ic, side in zip(sides["ic"], sides["lr_label"], strict=True)
    ]


def score_strikes(detect, first: str = "s01", *, walk_only: bool = False) -> dict[str, float]:
    """Matched within 0.25 s, from the first labelled strike to the last.

    `walk_only` leaves out the shuffling steps that are labelled after a walk's stated end.
    """
    count, pairs = 0, []
    ends = {
        row["recording"]: float(row["walk_end"]) for row in rows(DATA / "gait/voisard/index.csv")
    }
    for file, events in recordings("gait/voisard"):
        if file.name >= first and not file.name.startswith("s09_t4"):
            end = ends[file.name.removesuffix(".csv.gz")] if walk_only else np.inf
            truth = [t for event in events if (t := float(event["t"])) <= end]
            found = [
                s
                for s in detect(read_recording(file))
                if truth[0] - 0.25 <= s.t <= truth[-1] + 0.25
            ]
            count += len(found) + len(truth)
            for i, j in matched([s.t for s in found], truth, 0.25):
                pairs.append(
                    (
                        abs(found[i].t - truth[j]),
                        found[i].decided - truth[j],
                        found[i].side == events[j]["side"],
                    )
                )
    errors, delays, sides = np.array(pairs).T
    figures = (2 * len(pairs) / count, 1000 * errors.mean(), 1000 * np.median(delays), sides.mean())
    return dict(
        zip(("f1", "error_ms", "decided_ms", "side"), np.round(figures, 3).tolist(), strict=True)
    )


def main() -> None:
    """Score everything."""
    warnings.simplefilter("ignore")
    strikes = {
        "ours": our_strikes,
        "ours, sensor turned at random": turned_strikes,
        "paper": lambda recording: our_strikes(recording, paper=True),
        "mobgap": mobgap_strikes,
    }
    figures = {f"heel strikes, {name}": score_strikes(detect) for name, detect in strikes.items()}
    for name, detect in strikes.items():
        figures[f"heel strikes to the walk's end, {name}"] = score_strikes(detect, walk_only=True)[
            "f1"
        ]
    figures["heel strikes, ours, s08-s12 alone"] = score_strikes(our_strikes, "s08")
    publish("walk", figures)


if __name__ == "__main__":
    main()
