"""The numbers behind the scenario page's charts."""

import math
from bisect import bisect_left
from collections.abc import Callable
from dataclasses import replace
from typing import Any

from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy
from django_stubs_ext import StrOrPromise

from contracts.game import Assumptions, InvalidParameter, PaperGame, Parameters, equilibrium, optimum
from contracts.terms.wording import rounded_money
from contracts.verdict.comparison import BEST, Comparison

_COLUMNS, _ROWS = 120, 70
_SHORTFALLS = (0.0025, 0.01, 0.03, 0.1, 0.3)  # of what the best fines gain over having no fines at all
_NUDGE = 0.2

_INPUTS: dict[StrOrPromise, Callable[[Parameters, float], Parameters]] = {
    gettext_lazy("Cost of a run"): lambda old, by: replace(old, beta=old.beta / by),
    gettext_lazy("Passengers' loss"): lambda old, by: replace(old, welfare_loss=old.welfare_loss * by),
    gettext_lazy("Tendering again"): lambda old, by: replace(
        old, retender_cost=old.retender_cost * by, safe_fine=old.safe_fine * by
    ),
    gettext_lazy("Cost of an hour"): lambda old, by: replace(old, k=old.k / by**old.alpha),
    gettext_lazy("Runs watched"): lambda old, by: replace(old, k=old.k * by),
}


def least_fine(parameters: Parameters) -> float:
    """Where sliders and axes start: well below the fine at which the operator begins to invest."""
    return 10.0 ** math.floor(math.log10(min(0.3 / parameters.beta, parameters.retender_cost / 1000)))


def fine_curve(assumptions: Assumptions, hidden_fine: float) -> list[tuple[float, float, float]]:
    """The reported fine, and the shares of runs made and of misses reported, for one hidden fine."""
    parameters = assumptions.parameters()
    game, least = PaperGame(parameters), min(least_fine(parameters), hidden_fine / 100)
    fines = [*_spread(least, hidden_fine, 160), hidden_fine]
    plays = (equilibrium(game, fine, hidden_fine) for fine in fines)
    return [(play.reported_fine, round(play.quality, 5), round(play.honesty, 5)) for play in plays]


def utility_map(assumptions: Assumptions, comparison: Comparison) -> dict[str, Any]:
    """Rows of cells over logarithmic axes, from the lowest F up. A cell is a band and a regime, or None where f > F."""
    parameters = assumptions.parameters()
    game, most = PaperGame(parameters), parameters.retender_cost
    marked = [column for column in comparison.columns if column.outcome.currency == assumptions.currency]
    least_x = min(least_fine(parameters), *(column.outcome.play.reported_fine / 2 for column in marked))
    least_y = min(most / 200, *(column.outcome.play.hidden_fine / 2 for column in marked))
    best = optimum(game).agency_utility
    bands = [(best + parameters.welfare_loss) * shortfall for shortfall in _SHORTFALLS]

    def cell(reported_fine: float, hidden_fine: float) -> tuple[int, str] | None:
        if reported_fine > hidden_fine:
            return None
        play = equilibrium(game, reported_fine, hidden_fine)
        return bisect_left(bands, best - play.agency_utility), play.regime

    amounts = [
        rounded_money(float(f"{band * assumptions.services_per_year:.2g}"), assumptions.currency) for band in bands
    ]
    return {
        "x": [least_x, most],
        "y": [least_y, most],
        "cells": [[cell(x, y) for x in _spread(least_x, most, _COLUMNS)] for y in _spread(least_y, most, _ROWS)],
        "bands": [*amounts, _("more")],
        "marks": [
            {
                "name": column.name,
                "x": column.outcome.play.reported_fine,
                "y": column.outcome.play.hidden_fine,
                "balance": rounded_money(column.outcome.utility_a_year, column.outcome.currency),
                "is_best": column.key == BEST,
            }
            for column in marked
        ],
    }


def sensitivity(parameters: Parameters) -> list[dict[str, Any]]:
    """How the best fines and their balance move when one input is a fifth lower, and a fifth higher."""
    usual = optimum(PaperGame(parameters))
    scales = {
        "reported_fine": usual.reported_fine,
        "hidden_fine": usual.hidden_fine,
        "agency_utility": abs(usual.agency_utility) or 1,
    }
    rows = []
    for label, change in _INPUTS.items():
        try:
            plays = [optimum(PaperGame(change(parameters, 1 + nudge))) for nudge in (-_NUDGE, _NUDGE)]
        except InvalidParameter:
            continue  # it is at the end of its range already
        moves = {
            name: [(getattr(play, name) - getattr(usual, name)) / scale for play in plays]
            for name, scale in scales.items()
        }
        rows.append({"label": str(label), **moves})
    return rows


def _spread(least: float, most: float, count: int) -> list[float]:
    """The middles of `count` equal steps on a logarithmic scale."""
    return [least * (most / least) ** ((step + 0.5) / count) for step in range(count)]
