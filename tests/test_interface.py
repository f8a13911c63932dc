"""The package's Python interface."""

import ensemble as package


def test_every_public_name_is_there():
    assert [getattr(package, name).__name__ for name in package.__all__] == package.__all__
