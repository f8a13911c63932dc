"""Play: up to five players turn their movements into notes."""

PAGES = {"room": "Who is here"}
