"""Simulated arms, for the starter model, the demo and tests."""
