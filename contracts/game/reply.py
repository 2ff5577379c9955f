"""The operator's best reply to a control that is given, and need not be even.

In the equilibrium the agency checks just as much as suits the fines, and every run alike. A real agency has a roster.
The operator learns how often each line and hour is watched, hides a miss wherever that costs less than reporting it,
and spends on reliability according to what a miss then costs it on average.
"""

from collections.abc import Sequence
from typing import NamedTuple

from contracts.game.curves import Game
from contracts.game.equilibrium import Equilibrium

_ROUNDING = 1e-9


class Group(NamedTuple):
    """Runs that are watched equally often."""

    runs: float
    watched: float  # a share


def hiding_pays(watched: float, share_needed: float) -> bool:
    """`share_needed` is f/F. A tie goes to reporting."""
    return watched < share_needed * (1 - _ROUNDING)


def best_reply(
    game: Game, reported_fine: float, hidden_fine: float, groups: Sequence[Group], budget: float
) -> Equilibrium:
    """The play's `checked` is the chance that a hidden miss is caught, or that of any run if none is hidden."""
    runs, share_needed = sum(group.runs for group in groups), reported_fine / hidden_fine
    exposed = [group for group in groups if group.runs and hiding_pays(group.watched, share_needed)]
    honesty = 1 - sum(group.runs for group in exposed) / runs
    at_stake = exposed or groups
    checked = sum(group.runs * group.watched for group in at_stake) / sum(group.runs for group in at_stake)
    investment = game.honest_investment(honesty * reported_fine + (1 - honesty) * checked * hidden_fine)
    return Equilibrium(
        reported_fine,
        hidden_fine,
        investment,
        game.missed(investment),
        budget,
        checked,
        honesty,
        min(1.0, game.risk(hidden_fine)),
        game.welfare_loss,
        game.retender_cost,
    )
