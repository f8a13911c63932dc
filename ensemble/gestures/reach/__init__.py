"""Reach: a player's own range as a harp, or as one tone that glides. See docs/engineers/reach.md."""
