"""The parts of a day's instance: its scope, prizes and graph."""
