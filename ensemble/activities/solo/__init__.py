"""Improvising: each player has a line of their own over a band that follows them, with a looper."""

PAGES = {"solo": "Improvise"}
