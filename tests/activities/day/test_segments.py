"""Cutting a day into sections."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from ensemble.activities.day.days import EPOCHS
from ensemble.activities.day.segments import checkerboard, read_sections, segment
from tests.activities.day.made_up import made_up


@given(st.lists(st.integers(12, 40), min_size=2, max_size=6), st.integers(0, 99), st.booleans())
def test_planted_boundaries_are_found_and_the_levels_nest(tmp_path, lengths, seed, paper):
    rng = np.random.default_rng(seed)
    planted = np.cumsum(lengths) * 60 + rng.integers(0, 60, len(lengths))
    levels = np.array([0.004, 0.08, 0.015, 0.25, 0.03, 0.005, 0.1])[
        np.searchsorted(planted, np.arange(EPOCHS))
    ]
    found = segment(made_up(levels * rng.lognormal(0, 0.5, EPOCHS)), paper=paper)
    fine, medium, coarse = found.boundaries().values()
    assert fine == pytest.approx(planted * 5, abs=600)
    assert set() < {*coarse} <= {*medium} <= {*fine}
    (tmp_path / "s.csv").write_bytes(found.sections.to_csv())
    assert read_sections(tmp_path / "s.csv") == found.sections


@pytest.mark.parametrize("width", [2, 32])
def test_the_papers_width_is_the_deviation_of_the_taper(width):
    kernel = checkerboard(width, paper=True)
    middle = len(kernel) // 2
    at_one, at_two = kernel[0, [middle + width, middle + 2 * width]]
    assert at_two / at_one == pytest.approx(np.exp(-2) / np.exp(-0.5))
