"""The package's Python interface."""

import pytest

import ensemble as package


@pytest.mark.torch
def test_every_public_name_is_there():
    assert [getattr(package, name).__name__ for name in package.__all__] == package.__all__
