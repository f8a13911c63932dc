import contextlib
import os

import pytest
from hypothesis import HealthCheck, settings

os.environ.setdefault("OMP_NUM_THREADS", "1")
settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    max_examples=60,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


def pytest_addoption(parser):
    parser.addoption("--no-skips", action="store_true", help="a skipped test fails")


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport(item):
    report = yield
    if report.skipped and item.config.getoption("--no-skips"):
        report.outcome, report.longrepr = "failed", f"skipped: {report.longrepr}"
    return report


@pytest.fixture(autouse=True)
def home(tmp_path, monkeypatch):
    monkeypatch.setenv("ENSEMBLE_BANK", "basic")
    monkeypatch.setenv("ENSEMBLE_HOME", str(tmp_path / "home"))
    return tmp_path / "home"


@pytest.fixture
def clinic():
    """Makes rooms that keep their history, and closes them afterwards."""
    from tests.support.clinic import Clinic

    with contextlib.ExitStack() as stack:

        def make(**setup):
            made = Clinic(**setup)
            stack.callback(made.room.close)
            return made

        yield make
