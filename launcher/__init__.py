"""What the files that are double-clicked run, and the versions that they install."""
