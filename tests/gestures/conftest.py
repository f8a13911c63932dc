"""One model, trained once for all the tests here."""

import pytest

from ensemble import (
    train,
)
from tests.gestures.simulated import QUICK, lesson


@pytest.fixture(scope="package")
def model():
    return train(lesson(QUICK))
