"""Measuring, on the agency's own network, how many runs an hour of control watches."""
