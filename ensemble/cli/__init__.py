"""The commands: each parses, calls and prints. They import late, so that help is quick."""
