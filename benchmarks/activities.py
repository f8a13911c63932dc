"""Scores activity recognition beside a random forest. See docs/engineers/day.md."""

from collections import Counter

import numpy as np
from scipy.spatial.transform import Rotation

from benchmarks.corpus import DATA, publish
from ensemble import ReadOptions, Recording, read_recording
from ensemble.activities.day import classifiers
from ensemble.activities.day.activities import Labeller, named_windows
from ensemble.motion.resample import resample

Bouts = list[tuple[str, Recording]]


def bouts(folder: str, first: str = "s", last: str = "t", axes: str | None = None) -> Bouts:
    """The labelled recordings of the people from `first` up to, and without, `last`."""
    files = [
        f for f in sorted((DATA / "activity" / folder).glob("*.csv.gz")) if first <= f.name < last
    ]
    return [
        bout for file in files for bout in classifiers.labelled_bouts(file, ReadOptions(axes=axes))
    ]


def walks(pattern: str) -> Bouts:
    """Another lab's walks, with the phone in a front or a back pocket."""
    files = sorted((DATA / "steps/oxford_tuning").glob(f"{pattern}.csv.gz"))
    return [("walk", read_recording(file)) for file in files]


def labeller_of(model):
    """A function from a recording to its windows' activities."""

    def label(recording: Recording) -> list[str]:
        labeller = Labeller(model)
        return [name for _, name in named_windows([labeller.feed(recording), labeller.finish()])]

    return label


def forest_of(teach: Bouts):
    """The peer: a random forest on statistics and spectra of each axis and of their length."""
    from sklearn.ensemble import RandomForestClassifier

    def features(recording: Recording) -> np.ndarray:
        acc = resample(recording, 50)
        windows = np.column_stack([acc, np.linalg.norm(acc, axis=1)])[
            : len(acc) // 100 * 100
        ].reshape(-1, 100, 4)
        spectra = np.abs(np.fft.rfft(windows, axis=1))[:, 1:21].reshape(len(windows), -1)
        shares = np.quantile(windows, [0, 0.1, 0.25, 0.5, 0.75, 0.9, 1], axis=1)
        return np.hstack([windows.mean(axis=1), windows.std(axis=1), *shares, spectra])

    tables = [features(recording) for _, recording in teach]
    labels = np.repeat([label for label, _ in teach], [len(table) for table in tables])
    forest = RandomForestClassifier(100, random_state=0).fit(np.concatenate(tables), labels)
    return lambda recording: forest.predict(features(recording)).tolist()


def recalls(label, test: Bouts, change=lambda recording: recording) -> dict[str, float]:
    """Each activity's recall in percent, and their mean. Lying has no label of ours, and is left out."""
    right, total = Counter(), Counter()
    for truth, recording in test:
        if truth != "lie":
            found = label(change(recording))
            right[truth] += found.count(truth)
            total[truth] += len(found)
    shares = {name: round(100 * right[name] / total[name], 1) for name in sorted(total)}
    return {"mean": round(float(np.mean(list(shares.values()))), 1), **shares}


def turned_over(recording: Recording) -> Recording:
    """Upside down, with its face the other way."""
    return Recording(recording.t, Rotation.from_euler("x", 180, degrees=True).apply(recording.acc))


def main() -> None:
    """The shipped model, the thesis's method and the peer all learn from the same people."""
    teach = bouts("motionsense", last="s12") + walks("p[12]_*pocket*")
    test = bouts("motionsense", "s12")
    methods = {
        "ours": labeller_of(classifiers.load()),
        "thesis": labeller_of(classifiers.train(teach, thesis=True, report=print)),
        "random forest": forest_of(teach),
    }
    other_lab, figures = bouts("dsads", axes="y,-x,z"), {}
    for name, label in methods.items():
        figures[f"motionsense, {name}"] = recalls(label, test)
        figures[f"turned over, {name}"] = recalls(label, test, turned_over)["mean"]
        figures[f"at 20 Hz, {name}"] = recalls(
            label, test, lambda r: r[np.arange(0, len(r), 2.5).astype(int)]
        )["mean"]
        figures[f"a new person's back pocket, {name}"] = recalls(label, walks("p3_back*"))["walk"]
        figures[f"dsads, {name}"] = recalls(label, other_lab)
    publish("activities", figures)


if __name__ == "__main__":
    main()
