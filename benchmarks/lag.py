"""Late notes in sync mode, for real people on the starter model, on virtual time."""

import numpy as np

from benchmarks.corpus import join, people, takes_of
from ensemble.room.lag import Lag
from tests.support.virtual import VirtualRoom, Watch

FOLDER, LEARNT_AFTER, MOST_TAKES = "gestures/gyronics", 10, 60


def late_share(person: str, *, learning: bool) -> tuple[float, int]:
    """The share of a person's notes that are late once ten have been played, and their last lag."""
    takes = takes_of(FOLDER, person)[:MOST_TAKES]
    room = VirtualRoom(players=[{"follow": False}])
    if not learning:
        usual = Lag(room.room.seats.score.model).seconds
        room.change(lag=room.room.beat.grid.steps_to_cover(usual))
    recording, _ = join(takes)
    room.stream(Watch("a", jitter_s=0.02), recording, batch_s=0.04)
    counted = room.run(recording.seconds).notes[LEARNT_AFTER:]
    late = [note.get("late", False) for note in counted]
    return float(np.mean(late)) if late else np.nan, room.room.lag(0)


def figures() -> dict[str, object]:
    """Each player's own lag, beside the model's usual one for everybody."""
    found: dict[str, object] = {}
    for name, learning in (("learnt", True), ("the model's", False)):
        shares, lags = np.array([late_share(who, learning=learning) for who in people(FOLDER)]).T
        found[f"late notes, {name} lag: mean, worst player"] = [
            round(float(figure(shares)), 3) for figure in (np.nanmean, np.nanmax)
        ]
        found[f"players with 10% or more late, {name} lag"] = (
            f"{(shares >= 0.1).sum()} of {len(shares)}"
        )
        found[f"eighths of lag at 100 a minute, {name}: least, median, most"] = np.quantile(
            lags, [0, 0.5, 1]
        ).tolist()
    return found
