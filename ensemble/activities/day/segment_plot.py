"""Shows how a day was cut into sections."""

import numpy as np
from matplotlib.figure import Figure

from ensemble.activities.day.segments import LEVELS, Segmentation


def draw_segments(found: Segmentation) -> Figure:
    """The self-similarity matrix, the boundaries before and after aligning, and the scores."""
    figure = Figure(figsize=(8, 12), layout="constrained")
    hours = found.times / 3600
    matrix, raw, levels, scores = figure.subplots(4, sharex=True, height_ratios=(4, 1.2, 0.7, 1.2))
    matrix.pcolormesh(hours, hours, -found.distances, cmap="cividis", rasterized=True)
    matrix.set(title="Self-similarity: lighter is more alike", ylabel="hour")
    raw.eventplot(
        [hours[row] for row in found.raw],
        lineoffsets=range(2, 33, 2),
        linelengths=1.8,
        color="#1d2a29",
    )
    raw.set(title="Boundaries for each kernel width")
    levels.pcolormesh(hours, range(3), found.sections.scores(), cmap="Oranges")
    levels.eventplot(
        [np.array(times) / 3600 for times in found.boundaries().values()],
        color="#1d2a29",
        linewidths=0.8,
    )
    levels.set(
        title="Aligned sections: darker is more active",
        yticks=range(3),
        yticklabels=LEVELS,
        ylim=(-0.5, 2.5),
    )
    scores.plot(hours, found.scores, color="#0b6b62")
    scores.set(title="Activity score", xlabel="hour")
    return figure
