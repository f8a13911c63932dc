"""Pace: songs steer a person along a heart-rate plan."""

PAGES = {"pace": "Pace"}
