"""Song: the group plays a written piece, cued from the Stage."""

PAGES = {"routines": "Routines", "stage": "Stage"}
