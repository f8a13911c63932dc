"""Teach: a player's own gestures are recorded, trained and handed over."""

PAGES = {"teach": "Teach"}
