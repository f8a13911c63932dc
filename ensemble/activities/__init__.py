"""The activities. Each is one folder, and one line in the list below.

The shells look for these parts in a folder, and every one is optional:

    __init__.py   PAGES: the title of each of its pages, by the page's name
    pages/        NAME.js for each page
    routes.py     `router`, and UPLOADS for routes that take more than a megabyte
    commands.py   `app`, which imports late so that help is quick
    listeners.py  `add_to(room)`, which gives every room what hears its events throughout
    startup.py    `start(console)`, which runs before a room hears any device
    opening.py    `piece_for(room, opening)`: its piece, if the command line asked for that
    report.py     SECTION, its part of a report
    simulator.py  KIND, and `simulate(server, uplink)`: somebody to try it with
"""

from importlib import import_module
from importlib.util import find_spec
from types import ModuleType

ACTIVITIES = [
    "play",
    "teach",
    "song",
    "solo",
    "walk",
    "pace",
    "day",
    "check",
    "progress",
]


def folders() -> list[ModuleType]:
    """Each activity's package, in the order of the console's tabs."""
    return [import_module(f"{__name__}.{name}") for name in ACTIVITIES]


def offered(part: str) -> list[ModuleType]:
    """One part of every activity that has it."""
    names = [f"{__name__}.{name}.{part}" for name in ACTIVITIES]
    return [import_module(name) for name in names if find_spec(name)]
