"""The default recogniser, which knows a gesture by how its path begins. See docs/engineers/recognition.md."""
