"""The fines that are best for the agency, in whichever regime they lie.

Utility jumps where the operator turns to hiding, and bends where it starts to invest. So each of the three regimes is
searched by itself, F outside and f inside, and the best of the three wins.
"""

import math
from collections.abc import Callable
from dataclasses import replace
from functools import lru_cache, partial
from operator import attrgetter

from agency.errors import InputError
from agency.lib.i18n import _
from contracts.game.curves import Game, PaperGame
from contracts.game.equilibrium import Equilibrium, Regime, equilibrium, hiding_play, honest_play, prefers_hiding
from contracts.game.parameters import Limits
from contracts.game.search import highest, last_true

_Goal = Callable[[Equilibrium], float]
_Attempt = tuple[float, Equilibrium]  # how far it is from its regime, and the play

_NO_LIMITS = Limits()
_UTILITY: _Goal = attrgetter("agency_utility")
_MARGIN = 1e-7  # keeps an optimum on the edge of a regime or a limit clear of it, whatever the rounding
_DEPTH = 24  # fines are tried down to exp(−24) of the largest that makes sense


class LimitsUnmet(InputError):
    """No fines keep within all the limits."""


@lru_cache(maxsize=256)
def optimum(game: Game, limits: Limits = _NO_LIMITS) -> Equilibrium:
    """The equilibrium under the fines that give the agency most, within the limits."""
    paper = _paper_optimum(game, limits)
    if paper and _beats_other_regimes(game, paper):
        return paper
    found = _search(game, limits, _UTILITY)
    if _breach(limits, found):
        raise _unmet(game, limits)
    # The search is only as exact as a flat peak allows.
    return paper if paper and paper.agency_utility >= found.agency_utility - 1e-9 * found.operator_cost else found


def in_cents(game: Game, best: Equilibrium, limits: Limits = _NO_LIMITS) -> Equilibrium:
    """`best` with fines that a contract can state. Plain rounding could tip it over a limit, or into hiding."""

    def near(fine: float) -> list[float]:
        return [max(1, round(100 * fine) + step) / 100 for step in (0, -1, 1)]

    plays = [
        equilibrium(game, reported, hidden)
        for hidden in near(best.hidden_fine)
        for reported in near(best.reported_fine)
        if reported <= hidden < game.retender_cost
    ]
    return min(plays, key=lambda play: (_breach(limits, play), play.regime != best.regime), default=best)


def _paper_optimum(game: Game, limits: Limits) -> Equilibrium | None:
    fines = game.paper_fines() if isinstance(game, PaperGame) else None
    if fines is None or not 0 < fines[0] <= fines[1] < game.retender_cost:
        return None
    play = equilibrium(game, *fines)
    return play if play.regime is Regime.INTERIOR and not _breach(limits, play) else None


def _beats_other_regimes(game: Game, play: Equilibrium) -> bool:
    """An operator who hides pays at most (1 − α)/β in fines, and one who invests nothing at most 1/β."""
    assert isinstance(game, PaperGame)
    alpha, beta = game.parameters.alpha, game.parameters.beta
    return play.agency_utility >= max((1 - alpha) / beta, 1 / beta - game.welfare_loss)


def _search(game: Game, limits: Limits, goal: _Goal) -> Equilibrium:
    """The best play within the limits, or else the nearest to them."""
    cost, largest = game.retender_cost, _largest_hidden_fine(game, limits)
    investing = _fine_for_quality(game, 1e-9)
    good_enough = _fine_for_quality(game, limits.min_quality) if limits.min_quality else 0.0
    attempts: list[Callable[[float], _Attempt]] = [
        partial(_best_honest, game, limits, goal, max(investing, good_enough), math.inf),
        lambda hidden_fine: (0.0, equilibrium(game, hidden_fine, hidden_fine)),  # f plays no part in hiding
    ]
    if good_enough < investing:
        attempts.insert(1, partial(_best_honest, game, limits, goal, good_enough, investing))

    def hidden_fine_at(x: float) -> float:
        """Logistic, to look as closely just under C as just over 0."""
        return min(largest, cost / (1 + math.exp(-x)))

    def score(attempt: _Attempt) -> tuple[float, float]:
        return -attempt[0] - _breach(limits, attempt[1]), goal(attempt[1])

    def best_of(attempt: Callable[[float], _Attempt]) -> Equilibrium:
        top = math.log(largest / (cost - largest)) + _MARGIN
        low = min(top, 0) - _DEPTH
        play = attempt(hidden_fine_at(highest(lambda x: score(attempt(hidden_fine_at(x))), low, top, 30)))[1]
        return equilibrium(game, play.reported_fine, play.hidden_fine)

    return max(map(best_of, attempts), key=lambda play: score((0.0, play)))


def _best_honest(game: Game, limits: Limits, goal: _Goal, least: float, most: float, hidden_fine: float) -> _Attempt:
    """The best reported fine from `least` to `most` at which the operator still reports."""
    hiding = hiding_play(game, hidden_fine, hidden_fine)
    top = hidden_fine if limits.max_budget is None else hidden_fine * game.checked(limits.max_budget * (1 - _MARGIN))
    top = min(top, most)
    if prefers_hiding(game, hiding, top):
        top = (1 - _MARGIN) * last_true(lambda fine: not prefers_hiding(game, hiding, fine), 0, top)
    if top < 1e-200:
        return math.inf, hiding
    if top < least:
        return math.log(least / top), honest_play(game, top, hidden_fine)

    def play_at(x: float) -> Equilibrium:
        return honest_play(game, max(least, top * math.exp(x)), hidden_fine)

    return 0.0, play_at(highest(lambda x: goal(play_at(x)), math.log(least / top) if least else -_DEPTH, 0, 4))


def _largest_hidden_fine(game: Game, limits: Limits) -> float:
    largest, max_risk = min(game.retender_cost * (1 - 1e-9), limits.max_hidden_fine or math.inf), limits.max_risk
    if max_risk is not None:
        largest = last_true(lambda fine: game.risk(fine) <= max_risk, 0, largest)
    if not largest:
        raise LimitsUnmet(_("Every fine carries some risk of bankruptcy on this curve. Allow a risk above 0."))
    return largest


def _fine_for_quality(game: Game, quality: float) -> float:
    """The least reported fine at which an honest operator runs this share of the services, or else C."""

    def is_enough(fine: float) -> bool:
        return 1 - game.missed(game.honest_investment(fine)) >= quality

    return (1 + _MARGIN) * last_true(is_enough, game.retender_cost, 0)


def _breach(limits: Limits, play: Equilibrium) -> float:
    return limits.breach(play.hidden_fine, play.risk, play.budget, play.quality)


def _unmet(game: Game, limits: Limits) -> LimitsUnmet:
    others = replace(limits, min_quality=None)
    best = _search(game, others, attrgetter("quality"))
    if limits.min_quality is None or _breach(others, best):
        return LimitsUnmet(_("No fines keep within all these limits. Loosen one of them."))
    message = _(
        "No fines get %(wanted)s%% of the runs made within these limits. The most that any reach is %(most)s%%."
    )
    most = math.floor(1e6 * best.quality) / 1e4
    return LimitsUnmet(message % {"wanted": f"{100 * limits.min_quality:.10g}", "most": f"{most:g}"})
