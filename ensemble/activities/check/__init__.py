"""Check: a person follows their own movement from week to week."""

PAGES = {"check": "Self-check"}
