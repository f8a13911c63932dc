"""Bytes as a radio delivers them, cut anywhere."""

from itertools import pairwise

from hypothesis import strategies as st

CUTS = st.lists(st.integers(0, 120), max_size=30)


def in_pieces(feed, data, cuts):
    edges = sorted({0, *cuts, len(data)})
    return [found for a, b in pairwise(edges) for found in feed(data[a:b])]
