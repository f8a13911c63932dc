"""Does everything once in a scratch home folder, which leaves it compiled on the disk."""

import compileall
import importlib
import os
import pkgutil
import sys
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING

import ensemble

if TYPE_CHECKING:
    from ensemble.console.context import Console

_NOT_IMPORTED = ("ensemble.sound.", "ensemble.__main__")
"""pyo is loaded by the sound process alone."""


def prepare_all(report: Callable[[float], None]) -> None:
    """Compile numba's functions, and the bytecode of the libraries' modules that are really used."""
    sys.dont_write_bytecode = False
    os.environ.pop("PYTHONDONTWRITEBYTECODE", None)
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as scratch:
        os.environ["ENSEMBLE_HOME"] = scratch
        _import_everything()
        report(0.2)
        _open_a_room()
        report(0.6)
        from ensemble.gestures.warming import warm_training

        warm_training(lambda share: report(0.6 + 0.4 * share))


def _import_everything() -> None:
    for module in pkgutil.walk_packages(ensemble.__path__, "ensemble."):
        if not module.name.startswith(_NOT_IMPORTED):
            importlib.import_module(module.name)
    compileall.compile_dir(Path(ensemble.__file__).with_name("sound"), quiet=2)


def _open_a_room() -> None:
    """It starts the broker and the sound process too, and makes no sound."""
    from ensemble.cli.hosting import host
    from ensemble.console.serving import Doors
    from ensemble.room.server import Options
    from ensemble.room.setup import Setup

    async def close_at_once(_console: "Console") -> None:
        pass

    options = Options(mqtt_port=0, audio="none")
    host(Setup.checked({}, ""), options, Doors(http_port=0), close_at_once, tell=lambda _: None)
