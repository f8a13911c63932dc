"""Opening the console in a browser."""

import os
import sys
import webbrowser


def browse(url: str) -> None:
    """Open a window. With no screen, Python would start a text browser over the terminal view."""
    if sys.platform != "linux" or os.environ.get("DISPLAY") or os.environ.get("WAYLAND_DISPLAY"):
        webbrowser.open(url)
