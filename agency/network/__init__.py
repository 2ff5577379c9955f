"""Feeds, and the operators, lines and stops that they describe."""
