"""Samples, units, resampling, readers of recordings and the simulated wrist."""
