"""The control design problem: an instance in, a solution out. Importing this package does not load numba."""

from routing.cdp.checker import duration_of, faults, lines_checked, prize_of, solution_of, unmet_requirements
from routing.cdp.failures import Failures
from routing.cdp.fields import UNREACHABLE, InvalidInstance
from routing.cdp.files import read_instance, write_instance, write_solution
from routing.cdp.instance import Instance, Line, Stop
from routing.cdp.methods import METHODS, solve
from routing.cdp.requirements import Infeasible
from routing.cdp.result import Result, Stage
from routing.cdp.solution import Route, Solution, Visit

__all__ = [
    "METHODS",
    "UNREACHABLE",
    "Failures",
    "Infeasible",
    "Instance",
    "InvalidInstance",
    "Line",
    "Result",
    "Route",
    "Solution",
    "Stage",
    "Stop",
    "Visit",
    "duration_of",
    "faults",
    "lines_checked",
    "prize_of",
    "read_instance",
    "solution_of",
    "solve",
    "unmet_requirements",
    "write_instance",
    "write_solution",
]
