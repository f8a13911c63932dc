"""How closely the band follows an arm that leads a song. See docs/engineers/band.md.

Each real arm leads a tune of the songbook in turn, in a room on virtual time. The baseline is a
band that starts with the player and then keeps to the player's own mean tempo.
"""

from itertools import cycle

import numpy as np

from benchmarks.corpus import publish
from benchmarks.strokes import streams
from ensemble import Recording
from ensemble.activities.song import library
from tests.activities.song.arms import band_errors_s, led, slowing
from tests.support.virtual import Watch


def follow(arms: list[Recording]) -> dict[str, str]:
    """The distances from the band's beats to the player's, over all of these arms."""
    together, between, steady, in_order = [], [], [], 0
    for arm, entry in zip(arms, cycle(library.listing())):
        world, leading = led(song := library.load(entry["id"]))
        world.stream(Watch("arm"), arm.shifted(-arm.t[0]))
        notes = world.run(arm.t[-1] - arm.t[0]).notes[: len(song.melody)]
        tune = song.melody[: len(notes)]
        in_order += [note["pitch"] for note in notes] == [tone.pitch for tone in tune]
        errors = band_errors_s(world, leading)
        together, between = together + errors[0], between + errors[1]
        times, beats = [note["sounds_at"] for note in notes], [tone.beat for tone in tune]
        even = np.interp(beats, [beats[0], beats[-1]], [times[0], times[-1]])
        steady += list(np.abs(even - times))
    found = {"every beat": together + between, "between notes": between, "baseline": steady}
    return {"each note once, in order": f"{in_order} of {len(arms)}"} | {
        name: "median {:.0f} ms, 90th percentile {:.0f}; {} beats".format(
            *1000 * np.quantile(errors, [0.5, 0.9]), len(errors)
        )
        for name, errors in found.items()
    }


def main() -> None:
    """Real arms, and a simulated one that slows by 30%."""
    real = follow([stream.recording for stream in streams("spar")])
    publish("following", {"spar": real, "slowing": follow([slowing(30)] * 10)})


if __name__ == "__main__":
    main()
