import pytest

from tests.releases import tour


@pytest.fixture(params=tour.RELEASES)
def release(request):
    return request.param


@pytest.fixture
def answers(release, tmp_path, monkeypatch):
    """A release's answers, with its home folder and files unpacked in the working folder."""
    tour.unpack(release, tmp_path)
    monkeypatch.chdir(tmp_path)
    return tour.recorded(release)
