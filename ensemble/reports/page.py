"""A report is one HTML file that needs nothing else."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Generic

from jinja2 import Environment, FileSystemLoader, StrictUndefined

from ensemble.reports import words
from ensemble.reports.plots import plot
from ensemble.store.people import Person
from ensemble.store.visits import E, Fields, Result

_HERE = Path(__file__).parent
_PLOTTED = 3
_HELPERS: dict[str, object] = {
    helper.__name__: helper
    for helper in (
        plot,
        words.counted,
        words.day,
        words.duration,
        words.listed,
        words.moment,
        words.points,
    )
}


@dataclass(frozen=True)
class Section(Generic[E]):
    """An activity's part of a report."""

    event: type[E]
    """What the activity reports to the room."""
    write: Callable[[Sequence[Result[E]], Person | None], str]
    """The HTML for one person's results over time, or with no person for one session's."""
    on_the_arm: bool = True
    """Whether the device stays on the forearm, so that the arm's measures hold."""


def page(title: str, sections: Sequence[str]) -> str:
    """The whole file, around sections of HTML."""
    return filled(_HERE / "page.html", title=title, sections=sections)


def filled(template: Path, **parts: object) -> str:
    """A template's HTML. It can call `plot` and those of `words`, and import the macros of parts.html."""
    loader = FileSystemLoader([template.parent, _HERE])
    templates = Environment(loader=loader, autoescape=True, undefined=StrictUndefined)
    return templates.get_template(template.name).render(_HELPERS | parts)


def table_rows(results: Sequence[Result[E]]) -> list[Fields]:
    """Each result's fields, with whose it was and when. The latest few are marked for plotting."""
    first_plotted = len(results) - _PLOTTED
    return [
        result.event.fields()
        | {
            "name": result.name,
            "started": words.moment(result.when),
            "plotted": number >= first_plotted,
        }
        for number, result in enumerate(results)
    ]
