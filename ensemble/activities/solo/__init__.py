"""Solo: one player improvises over a backing, with a looper."""

PAGES = {"solo": "Solo"}
