"""People, sessions and recordings, kept in SQLite."""
