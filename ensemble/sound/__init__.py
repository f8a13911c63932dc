"""The pyo process: instruments, mixer, and live and offline rendering."""
