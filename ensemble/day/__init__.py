"""Day: a day of movement as a picture and as a piece of music."""
