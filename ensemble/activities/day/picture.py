"""The clock picture: a day's intensity around a 24-hour dial, coloured against another day."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib import colors
from matplotlib.figure import Figure

from ensemble.activities.day.days import EPOCH_S, Day, Diary
from ensemble.activities.day.highlights import (
    POINTS,
    Highlight,
    find_highlights,
    in_points,
    smoothed,
)
from ensemble.errors import Code, EnsembleError
from ensemble.files import writing
from ensemble.motion.recording import Floats

_HUB, _RIM = 0.46, 1.0


@dataclass(frozen=True)
class Theme:
    """Blue against orange, which every common kind of colour blindness tells apart."""

    paper: str
    ink: str
    faint: str
    less: str
    same: str
    more: str


THEMES = {
    "day": Theme("#fbf7ee", "#1d2a29", "#66706e", "#1f6fc4", "#c9c2b8", "#ee7a12"),
    "night": Theme("#0d1626", "#f3efe6", "#98a3b8", "#3d9bff", "#8d93ad", "#ffab3d"),
}


def draw_day(
    diary: Diary, day: Day, weight_kg: float, theme: Theme, size: tuple[int, int]
) -> Figure:
    """The picture, with the dial in the middle of any size."""
    figure = _figure(theme, size)
    reference, against = diary.reference(day) or (None, "the day's own average")
    axes = _dial(figure, (0.5, 0.5, 1.0), size, theme, day, reference, _scale([day, reference]))
    for hour in range(24):
        angle = hour * np.pi / 12
        if hour % 3:
            axes.plot(angle, 1.06, ".", color=theme.faint, markersize=2.5)
        else:
            axes.text(angle, 1.06, f"{hour}", color=theme.faint, size=12, ha="center", va="center")
    known = np.flatnonzero(np.isfinite(day.mad))
    date = f"{day.date.day} {day.date:%B %Y}" if diary.dated else ""
    hours = f"{_clock(known[0] * EPOCH_S)} to {_clock((known[-1] + 1) * EPOCH_S)}"
    lines = (
        (0.062, 25, theme.ink, _title(diary, day)),
        (0.02, 12, theme.faint, date),
        (-0.028, 19, theme.ink, f"{day.kcal(weight_kg):,.0f} calories"),
        (-0.068, 11, theme.faint, hours),
    )
    _centre(axes, *lines)
    for highlight in find_highlights(day, reference, weight_kg):
        _mark(axes, highlight, theme)
    key = f"Orange is more than {against}, and blue is less."
    if day.coverage < 0.98:
        key += " Dotted hours are missing."
    axes.text(0.5, 0.018, key, color=theme.faint, size=10, ha="center", transform=axes.transAxes)
    return figure


def draw_week(
    diary: Diary, last: Day, weight_kg: float, theme: Theme, size: tuple[int, int]
) -> Figure:
    """Up to seven days that end with this one, on one scale."""
    figure = _figure(theme, size)
    days = [
        day for day in diary.days.values() if 0 <= (last.date - day.date).days < 7 and day.coverage
    ]
    turns = np.pi / 3 * (np.arange(len(days) - 1) - 0.5)
    places = [
        *zip(0.5 + 0.315 * np.sin(turns), 0.5 + 0.315 * np.cos(turns), strict=True),
        (0.5, 0.5),
    ]
    scale = _scale(days)
    for day, (x, y) in zip(days, places, strict=True):
        reference, _ = diary.reference(day) or (None, "")
        axes = _dial(figure, (x, y, 0.42), size, theme, day, reference, scale)
        title = f"{day.date:%a} {day.date.day}" if diary.dated else _title(diary, day)
        kcal = f"{day.kcal(weight_kg):,.0f} calories"
        _centre(axes, (0.025, 14, theme.ink, title), (-0.04, 10, theme.faint, kcal))
    return figure


def save_figure(figure: Figure, path: Path) -> None:
    """Write a PNG or an SVG."""
    if path.suffix.lower() not in (".png", ".svg"):
        raise EnsembleError(
            f"{path}: a picture's name must end in .png or .svg.", code=Code.INVALID
        )
    with writing(path) as file:
        figure.savefig(file, format=path.suffix[1:].lower(), facecolor=figure.get_facecolor())


def _figure(theme: Theme, size: tuple[int, int]) -> Figure:
    dpi = min(size) / 9
    return Figure(
        figsize=((size[0] + 0.01) / dpi, (size[1] + 0.01) / dpi), dpi=dpi, facecolor=theme.paper
    )


def _dial(
    figure: Figure,
    place: tuple[float, float, float],
    size: tuple[int, int],
    theme: Theme,
    day: Day,
    reference: Day | None,
    scale: float,
) -> Any:
    """One day's ring. `place` is its middle and width within the picture's middle square."""
    x, y, width = place
    across, up = min(size) / size[0], min(size) / size[1]
    box = (
        0.5 + (x - 0.5 - width / 2) * across,
        0.5 + (y - 0.5 - width / 2) * up,
        width * across,
        width * up,
    )
    axes: Any = figure.add_axes(box, projection="polar", theta_offset=np.pi / 2, theta_direction=-1)
    axes.set(ylim=(0, 1.36))
    axes.set_axis_off()
    angles = np.linspace(0, 2 * np.pi, POINTS + 1)
    own = _curve(day)
    other = _curve(reference) if reference else np.full(POINTS, np.nanmean(own))
    difference = np.where(np.isnan(own), np.nan, np.nan_to_num(own - other))
    contrast = smoothed(difference, 5) / (0.3 * scale)
    shades = colors.LinearSegmentedColormap.from_list("", [theme.less, theme.same, theme.more])
    tint = shades(0.5 + 0.5 * np.tanh(np.nan_to_num(contrast)))
    height = 0.025 + (_RIM - _HUB - 0.025) * np.minimum(own / scale, 1)
    depth = np.linspace(0, 1, 41)
    radii = _HUB + depth[:, None] * np.nan_to_num(np.append(height, height[-1]))
    paper = np.array(colors.to_rgba(theme.paper))
    glow = (0.3 + 0.7 * depth[1:] ** 1.3)[:, None, None]
    mesh = np.where(np.isfinite(own)[:, None], paper + (tint - paper) * glow, paper)
    axes.fill_between(
        np.linspace(-np.pi / 2.4, np.pi / 2, 90),
        _HUB,
        _RIM,
        color=theme.faint,
        alpha=0.07,
        linewidth=0,
    )
    axes.pcolormesh(np.broadcast_to(angles, radii.shape), radii, mesh.clip(0, 1), rasterized=True)
    middles = angles[:-1] + np.pi / POINTS
    axes.plot(middles, _HUB + height, color=theme.ink, linewidth=0.9 * width**0.5, alpha=0.55)
    axes.plot(
        middles[::4],
        np.where(np.isnan(own), _HUB + 0.012, np.nan)[::4],
        ".",
        color=theme.faint,
        markersize=2.5 * width,
    )
    axes.plot(angles, np.full(len(angles), _RIM), color=theme.faint, linewidth=0.5, alpha=0.4)
    return axes


def _centre(axes: Any, *lines: tuple[float, int, str, str]) -> None:
    """Text in a dial's hub: each line's height above the middle, size, colour and words."""
    for up, points, colour, text in lines:
        axes.text(
            0.5,
            0.5 + up,
            text,
            color=colour,
            size=points,
            ha="center",
            va="center",
            transform=axes.transAxes,
        )


def _mark(axes: Any, highlight: Highlight, theme: Theme) -> None:
    """An arc over the stretch, and its words in the nearest corner that the other highlight leaves free."""
    colour = theme.more if highlight.kcal > 0 else theme.less
    arc = (
        np.linspace(highlight.start_s, highlight.start_s + 60 * highlight.minutes, 60)
        * np.pi
        / 43_200
    )
    axes.plot(arc, np.full(60, _RIM), color=colour, linewidth=5, solid_capstyle="round")
    right, top = np.sin(arc[30]) > 0, np.cos(arc[30]) > 0
    corner = (0.97 if right else 0.03, 0.91 if top else 0.1)
    if taken := any(getattr(text, "xyann", None) == corner for text in axes.texts):
        corner = (corner[0], 1.01 - corner[1])
    hours, minutes = divmod(highlight.minutes, 60)
    length = f"{hours} h {minutes} min" if hours else f"{minutes} min"
    change = f"{'▲' if highlight.kcal > 0 else '▼'} {highlight.kcal:+} calories"
    # From the far corner, a line to the arc would cut across the dial.
    line = None if taken else {"arrowstyle": "-", "color": colour, "linewidth": 1, "shrinkA": 6}
    axes.annotate(
        f"{change}\n{highlight.activity}\n{length} from {_clock(highlight.start_s)}",
        (arc[30], _RIM),
        corner,
        textcoords="axes fraction",
        color=theme.ink,
        size=12,
        ha="right" if right else "left",
        va="center",
        linespacing=1.4,
        arrowprops=line,
    )


def _curve(day: Day) -> Floats:
    """The root of the intensity, so that a quiet hour is still seen beside a run."""
    return smoothed(np.sqrt(in_points(day.mad)), 6)


def _scale(days: Sequence[Day | None]) -> float:
    return max(0.2, *(float(np.nanmax(_curve(day))) * 1.04 for day in days if day))


def _title(diary: Diary, day: Day) -> str:
    return f"{day.date:%A}" if diary.dated else f"Day {(day.date - min(diary.days)).days + 1}"


def _clock(seconds: int) -> str:
    return f"{seconds // 3600:02}:{seconds // 60 % 60:02}"
