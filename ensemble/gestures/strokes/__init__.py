"""Strokes: any deliberate movement plays, with nothing taught. docs/strokes.md has the method."""
