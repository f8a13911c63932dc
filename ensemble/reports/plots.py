"""Small, quiet plots as SVG, for reports. They hold no text of the user's."""

import io
from collections.abc import Sequence
from datetime import datetime
from typing import Any

INK, TEAL, AMBER = "#1d2a29", "#0b6b62", "#a85b00"
_STYLE: Any = {
    "svg.hashsalt": "ensemble",
    "svg.fonttype": "none",
    "font.size": 10,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.edgecolor": "#8a9694",
}
Line = tuple[str, Sequence[Any], Sequence[Any]]
"""A name, and x and y values. The x values may be dates."""


def plot(lines: Sequence[Line], x_label: str = "", *, from_zero: bool = False) -> str:
    """One or two lines. The second is dashed, so that colour is not all that tells them apart."""
    import matplotlib as mpl
    from matplotlib.dates import AutoDateLocator, DateFormatter, date2num
    from matplotlib.figure import Figure

    with mpl.rc_context(_STYLE):
        figure = Figure(figsize=(4.6, 2.1))
        axes = figure.add_axes((0.11, 0.22, 0.86, 0.66))
        for (name, x, y), colour, dashes in zip(lines, (TEAL, AMBER), ("-", "--"), strict=False):
            dated = isinstance(x[0], datetime)
            marker = "o" if len(x) < 40 else ""
            at: Any = date2num(x) if dated else x
            axes.plot(at, y, dashes, color=colour, marker=marker, markersize=4, label=name)
        if dated:
            axes.set_xlim(at[0] - 2, at[-1] + 2)
            locator = AutoDateLocator(minticks=2, maxticks=6)
            axes.xaxis.set_major_locator(locator)
            axes.xaxis.set_major_formatter(
                DateFormatter("%d %b" if at[-1] - at[0] < 300 else "%b %Y")
            )
        if len(lines) > 1:
            axes.legend(frameon=False, ncols=2, loc="lower left", bbox_to_anchor=(0, 0.95))
        if from_zero:
            axes.set_ylim(0, 1.1 * axes.get_ylim()[1])
        axes.set_xlabel(x_label)
        axes.grid(axis="y", color="#e3e7e5")
        text = io.StringIO()
        figure.savefig(
            text, format="svg", metadata=dict.fromkeys(("Date", "Creator", "Format", "Type"))
        )
    return text.getvalue()[text.getvalue().index("<svg") :]


def trend(points: Sequence[tuple[datetime, float]]) -> str:
    """One measure over time."""
    times, values = zip(*points, strict=True)
    return plot([("", times, values)], from_zero=True)
