"""Marks for tests that need more than Python."""

import os
import shutil
from pathlib import Path

import pytest

from benchmarks.corpus import DATA

shared = pytest.mark.skipif(not DATA.is_dir(), reason="needs the recordings in ../shared/data")
alsa_plugins = pytest.mark.skipif(
    not any(Path("/usr").glob("lib/*/alsa-lib/*_pcm_jack.so")), reason="needs libasound2-plugins"
)


def program(name):
    return shutil.which(name, path=f"{os.environ['PATH']}{os.pathsep}/usr/sbin")


def needs(name):
    return pytest.mark.skipif(not program(name), reason=f"needs the program {name}")
