"""The search on real departures, which settles everything that depends on the clock."""

from routing.journeys.fitting.solutions import fit

__all__ = ["fit"]
