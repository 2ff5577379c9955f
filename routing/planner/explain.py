"""What history did to a plan's prizes."""

from typing import TypedDict

from routing import cdp
from routing.cdp.solution import Routes
from routing.planner.build import DayModel
from routing.planner.instance.prizes import Stays


class Explanation(TypedDict):
    days_since_covered: int | None  # None is never
    days_since_visited: int | None
    undiscounted_prize: int
    neglect_bonus: int


def explain(model: DayModel, node: int, minutes: int) -> Explanation:
    """Why a stay has its prize."""
    prizes = model.prizes[node - 1]
    return {
        "days_since_covered": prizes.days_since_covered,
        "days_since_visited": prizes.days_since_visited,
        "undiscounted_prize": _prize(prizes.undiscounted, minutes),
        "neglect_bonus": _prize(prizes.bonuses, minutes),
    }


def undiscounted_prize(model: DayModel, routes: Routes) -> int:
    """What the routes would earn with no history: the one prize that can be compared from day to day."""
    stays = sum(_prize(model.prizes[node - 1].undiscounted, minutes) for route in routes for node, minutes in route)
    return stays + sum(model.lines[line].undiscounted_prize for line in cdp.lines_checked(model.instance, routes))


def _prize(stays: Stays, minutes: int) -> int:
    """A requested stay of an unusual length earns what the longest usual one within it does."""
    return max((prize for stay, prize in stays if stay <= minutes), default=0)
