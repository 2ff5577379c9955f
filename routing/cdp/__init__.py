"""The control design problem: an instance in, a solution out. Importing this package does not load numba."""

from routing.cdp.checker import duration_of, faults, lines_checked, prize_of, solution_of, unmet_requirements
from routing.cdp.fields import UNREACHABLE, InvalidInstance
from routing.cdp.files import read_instance, write_instance, write_solution
from routing.cdp.instance import Instance, Line, Stop
from routing.cdp.solution import Route, Solution, Visit

__all__ = [
    "UNREACHABLE",
    "Instance",
    "InvalidInstance",
    "Line",
    "Route",
    "Solution",
    "Stop",
    "Visit",
    "duration_of",
    "faults",
    "lines_checked",
    "prize_of",
    "read_instance",
    "solution_of",
    "unmet_requirements",
    "write_instance",
    "write_solution",
]
