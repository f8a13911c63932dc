"""Progress: people, their sessions, and the reports of both."""

PAGES = {"progress": "Progress"}
