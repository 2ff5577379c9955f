"""CP-SAT on a circuit model: of a whole small instance, of chosen stops, or of a neighbourhood of a solution."""

from routing.cdp.cpsat.circuits import Outcome
from routing.cdp.cpsat.run import cpsat, improve, solve_on

__all__ = ["Outcome", "cpsat", "improve", "solve_on"]
