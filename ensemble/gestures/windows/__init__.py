"""Plays the models of the method `windows`, as they were taught. New sets get `paths`."""
