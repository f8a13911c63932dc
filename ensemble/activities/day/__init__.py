"""Day: a day of movement as a picture and a piece."""

PAGES = {"day": "Day"}
