"""A file for each kind of device or app, which turns what it says into the wire's messages."""
