"""Gesture sets, features, networks, training, recognising and scoring."""
