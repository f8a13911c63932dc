"""Scores activity recognition beside random forests. See docs/engineers/day.md."""

from collections import Counter

import numpy as np
from scipy.spatial.transform import Rotation

from benchmarks.corpus import DATA, publish
from ensemble import ReadOptions, Recording, read_recording
from ensemble.activities.day import classifiers
from ensemble.activities.day.activities import HZ, MOVING, Labeller, named_windows, spans_of
from ensemble.activities.day.days import ACTIVITIES
from ensemble.activities.day.network import channels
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


def rides() -> Bouts:
    """The simulated cycling that the shipped model learnt from."""
    rng = np.random.default_rng(0)
    return [("cycle", Recording.at_rate(classifiers.cycling(rng), HZ)) for _ in range(150)]


def labeller_of(model):
    """A function from a recording to its windows' activities."""

    def label(recording: Recording) -> list[str]:
        labeller = Labeller(model)
        return [name for _, name in named_windows([labeller.feed(recording), labeller.finish()])]

    return label


class Forest:
    """The peer: a random forest on each signal's statistics and spectrum. Implements `Classifier`.

    With `aligned` it is given all that our network has: the same signals, which no turn of the
    phone changes, and the same rules for the still states. Otherwise it has the phone's own axes.
    """

    smooth = True

    def __init__(self, teach: Bouts, *, aligned: bool) -> None:
        from sklearn.ensemble import RandomForestClassifier

        self.names_still, self._aligned = not aligned, aligned
        self._names = ("", *MOVING) if aligned else ACTIVITIES
        frames = [(label, resample(recording, HZ)) for label, recording in teach]
        tables = [self._features(spans_of(acc)) for _, acc in frames]
        labels = [self._names.index(label) if label in self._names else 0 for label, _ in frames]
        self._forest = RandomForestClassifier(100, class_weight="balanced", random_state=0)
        self._forest.fit(np.concatenate(tables), np.repeat(labels, [len(t) for t in tables]))

    def chances(self, spans: np.ndarray) -> np.ndarray:
        """The trees' votes."""
        chances = np.zeros((len(spans), len(self._names)))
        chances[:, self._forest.classes_] = self._forest.predict_proba(self._features(spans))
        return chances

    def _features(self, spans: np.ndarray) -> np.ndarray:
        if self._aligned:
            signals = channels(spans)
            # A level direction's sign cannot be known, so it is set by the signal's skew.
            signals[:, 1:3] *= np.sign((signals[:, 1:3] ** 3).sum(axis=2, keepdims=True))
        else:
            signals = np.dstack([spans, np.linalg.norm(spans, axis=2)]).swapaxes(1, 2)
        spectra = np.abs(np.fft.rfft(signals))[:, :, 1:].reshape(len(spans), -1)
        shares = np.quantile(signals, [0, 0.1, 0.25, 0.5, 0.75, 0.9, 1], axis=2)
        return np.hstack([signals.mean(axis=2), signals.std(axis=2), *shares, spectra])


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
    """Every method learns from the same people, and has the same smoothing over windows."""
    teach = bouts("motionsense", last="s12") + walks("p[12]_*pocket*") + rides()
    people = [bouts("motionsense", f"s{n}", f"s{n + 1}") for n in range(12, 17)]
    test = [bout for person in people for bout in person]
    methods = {
        "ours": classifiers.load(),
        "thesis": classifiers.train(teach, thesis=True, report=print),
        "forest, aligned": Forest(teach, aligned=True),
        "forest, own axes": Forest(teach, aligned=False),
    }
    other_lab, figures = bouts("dsads", axes="y,-x,z"), {}
    for name, model in methods.items():
        label = labeller_of(model)
        model.smooth = False
        figures[f"with no smoothing, {name}"] = recalls(label, test)["mean"]
        model.smooth = True
        figures[f"motionsense, {name}"] = recalls(label, test)
        figures[f"by person, {name}"] = [recalls(label, person)["mean"] for person in people]
        figures[f"turned over, {name}"] = recalls(label, test, turned_over)["mean"]
        figures[f"at 20 Hz, {name}"] = recalls(
            label, test, lambda r: r[np.arange(0, len(r), 2.5).astype(int)]
        )["mean"]
        figures[f"a new person's back pocket, {name}"] = recalls(label, walks("p3_back*"))["walk"]
        figures[f"dsads, {name}"] = recalls(label, other_lab)
    publish("activities", figures)


if __name__ == "__main__":
    main()
