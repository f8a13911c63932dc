"""Tempo grid, scales, notes, gesture-to-sound mappings and routines."""
