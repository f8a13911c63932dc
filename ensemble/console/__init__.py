"""The web console: its routes and static pages."""
