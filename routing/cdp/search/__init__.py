"""Ruin and recreate with simulated annealing, compiled with numba."""

from routing.cdp.search.run import search, warm_up

__all__ = ["search", "warm_up"]
