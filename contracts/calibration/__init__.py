"""Measuring, on the agency's own network, how many services an hour of control sees."""
