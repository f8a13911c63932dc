"""Scores the recognisers as played live, beside their peers. See docs/engineers/recognition.md.

Name parts to run only those: make bench-recognition ARGS="exercises starter".
"""

import sys
import time
from collections import defaultdict
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from functools import cache, partial

import numpy as np

from benchmarks import release, spring, take_peers, trials
from benchmarks.corpus import join, people, publish, takes_of, taught, with_tremor
from benchmarks.trials import AS_OURS, GYRONICS, NEW_PLAYERS, TUNED_ON
from ensemble import Recording, Take, load_model, recognize, train
from ensemble.gestures.gesture import Model
from ensemble.gestures.scoring import Tally, tally
from ensemble.gestures.starter import PEOPLE, simulated_set, starter_model

PARTS = ("exercises", "three", "ten", "context", "phones", "starter", "new")
SEEDS = (0, 1, 2)
Found = Iterator[tuple[str, str, object]]
"""A figure's title, how people's parts of it are pooled, and this person's part."""
POOLS = {
    "share": lambda parts: np.mean(np.concatenate(parts)),
    "median": lambda parts: np.median(np.concatenate(parts)),
    "F1": lambda parts: sum(parts, Tally()).f1,
    "recall": lambda parts: len(sum(parts, Tally()).lateness) / sum(parts, Tally()).events,
    "a minute": lambda parts: np.divide(*np.sum(parts, axis=0)),
}


def timed(takes: list[Take], seed: int) -> tuple[Model, list[float]]:
    """A model, and the seconds of one core that its training took."""
    began = time.process_time()
    return train(takes, seed=seed), [time.process_time() - began]


def false_notes(title: str, model: Model, turn: int, gravity: bool = True) -> Found:
    """A model's notes where there is no gesture."""
    for kind, counted in trials.false_notes(model, turn, gravity).items():
        yield f"{title}, false notes, {kind}", "a minute", counted


def single_takes(title: str, model: Model, teach: list[Take], test: list[Take], seed: int) -> Found:
    """Takes as we play them, and as the peers name them."""
    notes = [note for note, _ in trials.first_notes(model, test)]
    yield f"{title}, played", "share", [n == t.label for n, t in zip(notes, test, strict=True)]
    yield f"{title}, silent", "share", [note is None for note in notes]
    for peer, right in take_peers.named(teach, test, seed).items():
        yield f"{title}, named by {peer}", "share", right
    if seed == 0:
        yield f"{title}, played by --paper", "share", trials.played(train(teach, paper=True), test)


def ten_gestures(person: str, seed: int, turn: int) -> Found:
    """A gyronics person, taught with three takes of each gesture."""
    teach, test = taught(takes_of(GYRONICS, person), 3)
    (model, seconds), (stream, events) = timed(teach, seed), join(test, turn)
    yield "gyronics, training s", "median", seconds
    yield from single_takes("gyronics", model, teach, test, seed)
    yield "gyronics joined", "F1", tally(recognize(stream, model), events)
    forms = [trials.changed(take) for take in taught(test, 1)[0]]
    for name in forms[0]:
        yield f"gyronics, played at {name}", "share", trials.played(model, [f[name] for f in forms])
    yield from false_notes("gyronics", model, turn)
    if seed == 0:
        yield (
            "gyronics joined, tremor",
            "F1",
            tally(recognize(with_tremor(stream, turn), model), events),
        )
        yield (
            "gyronics joined, --paper",
            "F1",
            tally(recognize(stream, train(teach, paper=True)), events),
        )
        yield "gyronics joined, SPRING", "F1", _joined_by_spring(person, _spring_for(GYRONICS))


def beside_the_release(person: str, seed: int, turn: int) -> Found:
    """What puts the held-out figure in its place: the other people, and the first release."""
    teach, test = taught(takes_of(GYRONICS, person), 3)
    if seed == 0 and turn < TUNED_ON[GYRONICS]:
        yield "gyronics, tuned on, played", "share", trials.played(train(teach), test)
    elif seed == 0:
        yield (
            "gyronics, played by the release",
            "share",
            trials.played(release.trained(teach), test),
        )


def three_gestures(person: str, seed: int, turn: int) -> Found:
    """The same with three gestures, drawn by lot for each person, beside the first release."""
    takes = takes_of(GYRONICS, person)
    lot = np.random.default_rng(int(person[1:]))
    chosen = lot.choice(sorted({take.label for take in takes}), 3, replace=False)
    teach, test = taught([take for take in takes if take.label in chosen], 3)
    models = {"three gestures": train(teach, seed=seed)}
    if seed == 0:
        models["three gestures, release"] = release.trained(teach)
    stream, events = join(test, turn)
    for title, model in models.items():
        notes = zip(trials.first_notes(model, test), test, strict=True)
        yield f"{title}, s to the note", "median", [s for (n, s), t in notes if n == t.label]
        yield title, "F1", tally(recognize(stream, model), events)
    yield from false_notes("three gestures", models["three gestures"], turn)


def streams(folder: str, person: str, seed: int, turn: int) -> Found:
    """A person's unbroken recordings, taught with takes 1 to 3."""
    teach, name = taught(takes_of(folder, person), 3)[0], folder.split("/")[1]
    model, seconds = timed(teach, seed)
    held_out = person in people(folder)[TUNED_ON[folder] :]
    spots = {"": partial(recognize, model=model)}
    if folder.startswith("rehab") and held_out:
        spots[", no gyroscope"] = lambda r: recognize(Recording(r.t, r.acc), model)
        spots[", slipped 20°"] = lambda r: recognize(trials.slipped(r), model)
    if seed == 0:
        spots[", --paper"] = partial(recognize, model=train(teach, paper=True))
        spots[", SPRING"] = partial(spring.spot, teach, choice=_spring_for(folder))
    yield f"{name}, training s", "median", seconds
    if held_out:
        yield from false_notes(name, model, turn, gravity=name != "uhh")
    for suffix, spot in spots.items():
        for marked in trials.streams_of(folder, person):
            notes = marked.notes(spot)
            if suffix in ("", ", --paper", ", SPRING"):
                yield f"{name}, everybody{suffix}", "F1", marked.tally(notes)
            if held_out:
                yield f"{name}, held out{suffix}", "F1", marked.tally(notes)
            if name == "uci_physio" and suffix in ("", ", SPRING"):
                yield from _manners_and_moments(f"{name}{suffix}", marked, notes)


def _manners_and_moments(title: str, marked: trials.Marked, notes: list) -> Found:
    for manner in {manner for *_, manner in marked.stream.repetitions}:
        yield f"{title}, {manner}", "recall", marked.tally(notes, manner)
    shares, lateness = np.reshape(marked.moments(notes), (-1, 2)).T
    yield f"{title}, share of the repetition at the note", "median", shares
    yield f"{title}, s from its arrival to the note", "median", lateness


def _joined_by_spring(person: str, choice: spring.Choice) -> Tally:
    teach, test = taught(takes_of(GYRONICS, person), 3)
    stream, events = join(test)
    return tally(spring.spot(teach, stream, choice), events)


@cache
def _spring_for(folder: str) -> spring.Choice:
    """The use of SPRING that does best on the people whom our settings were chosen on."""

    def tallies(choice: spring.Choice) -> Iterator[Tally]:
        for person in people(folder)[: TUNED_ON[folder]]:
            spot = partial(spring.spot, taught(takes_of(folder, person), 3)[0], choice=choice)
            if folder == GYRONICS:
                yield _joined_by_spring(person, choice)
            else:
                yield from (m.tally(m.notes(spot)) for m in trials.streams_of(folder, person))

    return max(spring.CHOICES, key=lambda choice: sum(tallies(choice), Tally()).f1)


def new_player(folder: str, seed: int, turn: int) -> Found:
    """A model of some people, tried on the others."""
    everybody = [takes_of(folder, person) for person in people(folder)]
    teach = [take for takes in everybody[: NEW_PLAYERS[folder]] for take in takes]
    test = [take for takes in everybody[NEW_PLAYERS[folder] :] for take in takes]
    (model, seconds), title = timed(teach, seed), f"{folder.split('/')[1]}, new player"
    yield f"{title}, training s", "median", seconds
    yield from single_takes(title, model, teach, test, seed)
    for wearer in range(3):
        yield from false_notes(title, model, 3 * turn + wearer)


def starter(seed: int, turn: int) -> Found:
    """The shipped model, and two more of its set, on the people whom its simulator never saw."""
    model = starter_model(simulated_set(PEOPLE, seed=1), seed) if seed else load_model()
    unseen = people(GYRONICS)[NEW_PLAYERS[GYRONICS] :]
    test = [t for person in unseen for t in takes_of(GYRONICS, person) if t.label in AS_OURS]
    notes = zip(trials.first_notes(model, test), test, strict=True)
    right = [note in AS_OURS[take.label] for (note, _), take in notes]
    yield "starter, played", "share", right
    if seed == 0:
        yield "starter, played by the shipped one", "share", right
    for wearer in range(10):
        yield from false_notes("starter", model, 10 * turn + wearer)


def jobs(part: str) -> list[partial]:
    """A job for each model of one part of the benchmark."""
    unseen = people(GYRONICS)[TUNED_ON[GYRONICS] :]
    folders = {"exercises": ("rehab/uci_physio", "rehab/spar"), "phones": ("gestures/uhh",)}
    each = {
        "ten": [partial(ten_gestures, person) for person in unseen],
        "context": [partial(beside_the_release, person) for person in people(GYRONICS)],
        "three": [partial(three_gestures, person) for person in unseen],
        "new": [partial(new_player, folder) for folder in NEW_PLAYERS],
        "starter": [partial(starter)],
    } | {
        name: [partial(streams, folder, person) for folder in own for person in people(folder)]
        for name, own in folders.items()
    }
    count = len(each[part])
    return [
        partial(job, seed=seed, turn=seed * count + n)
        for seed in SEEDS
        for n, job in enumerate(each[part])
    ]


def run(job: partial) -> list[tuple]:
    """A job's results, each with its seed."""
    return [(title, pool, job.keywords["seed"], part) for title, pool, part in job()]


def summarise(results: list[tuple]) -> dict[str, object]:
    """Pool the people for each seed, and give the seeds' mean and range."""
    parts = defaultdict(lambda: defaultdict(list))
    for title, pool, seed, part in results:
        parts[title, pool][seed].append(part)
    figures = {}
    for (title, pool), by_seed in sorted(parts.items()):
        values = [POOLS[pool](own) for own in by_seed.values()]
        spread = f" ({min(values):.3f} to {max(values):.3f})" if len(values) > 1 else ""
        figures[f"{title}, {pool}"] = f"{np.mean(values):.3f}{spread}"
    return figures


def main() -> None:
    """Run each part, on two cores."""
    release.folder()
    with ProcessPoolExecutor(2) as pool:
        for part in sys.argv[1:] or PARTS:
            results = [result for found in pool.map(run, jobs(part)) for result in found]
            publish(f"recognition-{part}", summarise(results))


if __name__ == "__main__":
    main()
