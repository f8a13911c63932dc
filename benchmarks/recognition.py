"""Scores the recognisers, beside their peers, on real recordings. See docs/recognition.md."""

import time
from collections import Counter, defaultdict
from concurrent.futures import ProcessPoolExecutor

import matplotlib.pyplot as plt
import numpy as np
from aeon.classification.convolution_based import MiniRocketClassifier
from dtaidistance import dtw_ndim

from benchmarks.corpus import (
    DATA,
    OUT,
    QUIET,
    join,
    people,
    publish,
    rows,
    takes_of,
    taught,
    with_tremor,
)
from ensemble import Recording, Take, evaluate, load_model, read_recording, recognize, train
from ensemble.gestures.bounds import find_movement, padded
from ensemble.gestures.scoring import GRACE_S, Tally, tally
from ensemble.motion.recording import G

AS_OURS = {
    "swipe_up": ("flick_up",),
    "swipe_down": ("flick_down", "swipe_down"),
    "swipe_left": ("flick_left",),
    "swipe_right": ("flick_right",),
    "circle_cw": ("clockwise",),
    "circle_ccw": ("counter_clockwise",),
}
NEW_PLAYERS = {"gyronics": 16, "fbk": 5}
"""How many people, from the first, teach the model."""


def curves(takes: list[Take], trim: bool) -> np.ndarray:
    """What the peers are given: 50 points of each take, or of its moving part."""
    result = []
    for take in takes:
        acc = take.recording.acc
        if trim:
            movement = find_movement(take.recording, gravity=True)
            acc = movement.acc[movement.start : movement.end]
        at = np.linspace(0, len(acc) - 1, 50)
        result.append([np.interp(at, np.arange(len(acc)), axis) for axis in acc.T])
    return np.array(result)


def scaled(curves: np.ndarray) -> np.ndarray:
    """Without posture and size, as our own method sees a shape. The peers are tried both ways."""
    centred = curves - curves.mean(axis=2, keepdims=True)
    return centred / (centred.std(axis=(1, 2), keepdims=True) + 1e-9)


def nearest_neighbour(known: np.ndarray, labels: np.ndarray, asked: np.ndarray) -> np.ndarray:
    """The label of the nearest known curve, by three-axis DTW."""
    series = np.ascontiguousarray(np.concatenate([asked, known]).transpose(0, 2, 1))
    block = ((0, len(asked)), (len(asked), len(series)))
    distances = dtw_ndim.distance_matrix_fast(series, block=block, compact=True, parallel=False)
    return labels[np.array(distances).reshape(len(asked), -1).argmin(axis=1)]


def mini_rocket(known: np.ndarray, labels: np.ndarray, asked: np.ndarray) -> np.ndarray:
    """MiniRocket's labels, with its default settings."""
    return MiniRocketClassifier(random_state=0).fit(known, labels).predict(asked)


def score_takes(teach: list[Take], test: list[Take], trim: bool) -> tuple[dict, dict]:
    """Each method's confusions and played takes, and our two models."""
    results, models = {}, {}
    for method in ("ours", "paper"):
        began = time.perf_counter()
        models[method] = train(teach, paper=method == "paper")
        seconds = time.perf_counter() - began
        found = evaluate(test, models[method])
        pairs = {
            (true, best): n for true, row in found.confusion.items() for best, n in row.items()
        }
        results[method] = Counter(pairs), round(found.played * found.takes), seconds
    known, asked = curves(teach, trim), curves(test, trim)
    labels, truth = np.array([t.label for t in teach]), [t.label for t in test]
    for method, peer in (("dtaidistance", nearest_neighbour), ("MiniRocket", mini_rocket)):
        for suffix, prepare in (("", np.asarray), (" scaled", scaled)):
            guesses = map(str, peer(prepare(known), labels, prepare(asked)))
            results[method + suffix] = Counter(zip(truth, guesses, strict=True)), None, None
    return results, models


def uhh_streams(person: str, model) -> Tally:
    """The person's unbroken recordings, from after the three takes that were taught."""
    total = Tally()
    for path in sorted((DATA / "gestures/uhh/streams").glob(f"{person}_*.csv.gz")):
        table = rows(path.with_name(path.name.replace(".csv.gz", ".events.csv")))
        events = [(float(row["start"]), float(row["end"]), row["label"]) for row in table]
        after = min(events[2][1] + GRACE_S, events[3][0])
        found = [g for g in recognize(read_recording(path), model) if g.decided > after]
        total += tally(found, events[3:])
    return total


def false_notes(model, turn: int, gravity: bool = True) -> dict[str, tuple[int, float]]:
    """Notes and minutes for each activity. The models take turns at the people and the tremors."""
    wearers = people("still/everyday")
    heard = defaultdict(lambda: np.zeros(2))
    for take in takes_of("still/everyday", wearers[turn % len(wearers)]):
        part = take.recording[take.recording.t < (180 if take.label in QUIET else 45)]
        heard[take.label] += len(recognize(part, model)), part.seconds / 60
    heard["quiet"] = sum(heard[name] for name in QUIET)
    for take in takes_of("still/tremor", "odd_takes")[turn % 10 :: 10]:
        at_rest = Recording(take.recording.t, take.recording.acc + np.array([0, 0, G * gravity]))
        heard["tremor at rest"] += len(recognize(at_rest, model)), at_rest.seconds / 60
    return dict(heard)


def taught_job(job: tuple[str, str, int]) -> list[tuple]:
    """Everything that is measured with one person's own models."""
    name, person, turn = job
    takes, trim = takes_of(f"gestures/{name}", person), name == "gyronics"
    one, _ = score_takes(*taught(takes, 1), trim)
    teach, test = taught(takes, 3)
    three, models = score_takes(teach, test, trim)
    found = [("takes", f"{name}, one take", one), ("takes", f"{name}, three takes", three)]
    for method, model in models.items():
        if name == "uhh":
            found.append(("stream", f"uhh streams, {method}", uhh_streams(person, model)))
        else:
            stream, events = join(test, turn)
            for kind, heard in (("joined", stream), ("tremor", with_tremor(stream, turn))):
                found.append(
                    ("stream", f"gyronics {kind}, {method}", tally(recognize(heard, model), events))
                )
        for share in (turn,) if trim else (turn, turn + 5):
            found.append(("false", f"{name}, {method}", false_notes(model, share, trim)))
    return found


def new_player_job(name: str) -> list[tuple]:
    """A model of some people, tried on the others."""
    everybody = [takes_of(f"gestures/{name}", person) for person in people(f"gestures/{name}")]
    teach = [take for takes in everybody[: NEW_PLAYERS[name]] for take in takes]
    test = [take for takes in everybody[NEW_PLAYERS[name] :] for take in takes]
    return [("takes", f"{name}, new player", score_takes(teach, test, name == "gyronics")[0])]


def starter() -> dict[str, object]:
    """The simulated starter model on the gyronics people whom its simulator never saw."""
    model, right, played = load_model(), [], []
    for person in people("gestures/gyronics")[NEW_PLAYERS["gyronics"] :]:
        for take in takes_of("gestures/gyronics", person):
            if ours := AS_OURS.get(take.label):
                right.append(model.labels[model.scores(take.recording).argmax()] in ours)
                notes = recognize(padded(take.recording), model)
                played.append(right[-1] and bool(notes) and notes[0].label in ours)
    notes, minutes = sum(false_notes(model, turn)["quiet"] for turn in (2, 5, 8))
    return {
        "starter on s26-s33": f"{np.mean(right):.1%} right, {np.mean(played):.1%} played",
        "starter, false notes a minute, quiet": round(notes / minutes, 2),
    }


def plot_confusions(title: str, by_method: dict[str, Counter]) -> None:
    """One picture for a split, with a panel for each method."""
    figure, panels = plt.subplots(1, len(by_method), figsize=(32, 6.5), sharey=True)
    for panel, (method, pairs) in zip(panels, by_method.items(), strict=True):
        names = sorted({true for true, _ in pairs})
        counts = np.array([[pairs[true, best] for best in names] for true in names])
        panel.imshow(np.sqrt(counts), cmap="Blues")
        for (row, column), count in np.ndenumerate(counts):
            shade = "white" if count > counts.max() / 3 else "black"
            panel.text(column, row, count or "", ha="center", va="center", size=7, color=shade)
        panel.set_xticks(range(len(names)), names, rotation=90)
        panel.set_yticks(range(len(names)), names)
        panel.set_title(f"{title}: {method}")
    figure.tight_layout()
    OUT.mkdir(exist_ok=True)
    figure.savefig(OUT / f"confusion-{title.replace(', ', '-').replace(' ', '-')}.png", dpi=90)
    plt.close(figure)


def summarise(found: list[tuple]) -> dict[str, object]:
    """Add up the people's results."""
    grouped = defaultdict(list)
    for kind, title, result in found:
        grouped[kind, title].append(result)
    figures = {}
    for (kind, title), results in sorted(grouped.items(), reverse=True):
        if kind == "takes":
            pairs = {m: sum((r[m][0] for r in results), Counter()) for m in results[0]}
            plot_confusions(title, pairs)
            for method, counts in pairs.items():
                text = (
                    f"{sum(n for (a, b), n in counts.items() if a == b) / counts.total():.1%} right"
                )
                if results[0][method][1] is not None:
                    text += f", {sum(r[method][1] for r in results) / counts.total():.1%} played"
                    text += f", trained in {np.median([r[method][2] for r in results]):.1f} s"
                figures[f"{title}, {method}"] = text
        elif kind == "stream":
            total = sum(results, Tally())
            late = np.median(total.lateness)
            figures[title] = f"F1 {total.f1:.3f}, decided {late:+.2f} s from the labelled end"
        else:
            sums = {name: sum(r[name] for r in results if name in r) for name in results[0]}
            rates = {name: round(float(n / minutes), 2) for name, (n, minutes) in sums.items()}
            figures[f"false notes a minute, {title}"] = rates
    return figures


def main() -> None:
    """Run every job, on two cores."""
    jobs = [
        (name, person, turn)
        for name in ("uhh", "gyronics")
        for turn, person in enumerate(people(f"gestures/{name}"))
    ]
    with ProcessPoolExecutor(2) as pool:
        shipped = pool.submit(starter)
        parts = [*pool.map(new_player_job, NEW_PLAYERS), *pool.map(taught_job, jobs)]
    publish("recognition", summarise([item for part in parts for item in part]) | shipped.result())


if __name__ == "__main__":
    main()
