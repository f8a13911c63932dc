"""The whole home folder as one file, and putting such a file back."""
