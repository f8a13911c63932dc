"""Song: the group leads a song, plays along with one, or follows a routine."""

PAGES = {"songs": "Songs", "routines": "Routines", "stage": "Stage"}
