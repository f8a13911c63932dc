import pytest

from tests.releases import tour


@pytest.fixture(params=tour.RELEASES)
def answers(request, tmp_path, monkeypatch):
    """A release's answers, with its home folder and files unpacked in the working folder."""
    tour.unpack(request.param, tmp_path)
    monkeypatch.chdir(tmp_path)
    return tour.recorded(request.param)
