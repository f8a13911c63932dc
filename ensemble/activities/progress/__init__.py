"""Progress: people, their sessions, and the reports of both."""

PAGES = {"progress": "How did it go"}
