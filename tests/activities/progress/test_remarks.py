"""A note that was edited in two places keeps both texts."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from ensemble.store.remarks import merged

TEXTS = st.lists(st.sampled_from(["", "a", "b", "c", "d e"]), max_size=5).map("\n".join)


@pytest.mark.parametrize(
    ("base", "theirs", "ours", "whole"),
    [
        ("Tired", "Tired", "Lively", "Lively"),
        ("", "Tired", "Sang", "Tired\nSang"),
        ("Tired", "Tired today", "Tired, but sang", "Tired today\nTired, but sang"),
        ("Tierd", "Tierd\nSang", "Tired", "Sang\nTired"),
        ("Tired\nSang", "Sang", "Tired\nSang\nLeft early", "Sang\nLeft early"),
        ("Tired", "Sang", "", "Sang"),
    ],
)
def test_both_edits_stand(base, theirs, ours, whole):
    assert merged(base, theirs, ours) == whole


@given(TEXTS, TEXTS, TEXTS)
def test_no_new_line_is_lost_and_sending_again_adds_none(base, theirs, ours):
    whole = merged(base, theirs, ours)
    written = {*theirs.split("\n"), *ours.split("\n")} - {*base.split("\n"), ""}
    assert written <= set(whole.split("\n"))
    assert merged(base, ours, ours) == ours
