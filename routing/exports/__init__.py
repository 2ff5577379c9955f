"""A plan's files."""
