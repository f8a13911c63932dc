"""Strokes: any deliberate movement plays, with nothing taught. docs/engineers/strokes.md has the method."""
