"""Measures, the self-check and reports."""
