"""Pace: music that steers a person along a heart-rate plan."""
