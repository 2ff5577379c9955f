"""The methods by name. Each runs one or more stages, which write what they find in a logbook."""

import logging
import math
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass

from agency.errors import InputError
from agency.progress import Progress, silent
from agency.text import _
from routing.cdp.greedy import greedy
from routing.cdp.instance import Instance
from routing.cdp.requirements import Infeasible
from routing.cdp.result import Logbook, Result
from routing.cdp.solution import Solution

logger = logging.getLogger(__name__)


def solve(
    instance: Instance, *, method: str = "auto", seconds: float = 10.0, seed: int = 0, progress: Progress = silent
) -> Result:
    """The best valid solution that a method finds. Raises Infeasible, naming the requirements that were not met.

    The limit covers solving: not the shortest paths of an instance with arcs, nor compiling on first use.
    """
    if method not in _METHODS:
        names = {"method": method, "methods": ", ".join(METHODS)}
        raise InputError(_("There is no method %(method)s. Choose one of: %(methods)s.") % names)
    if not 0 <= seconds < math.inf:
        raise InputError(
            _("The time limit must be a number of seconds, 0 or more, not %(found)s.") % {"found": seconds}
        )
    progress(0.0, _("Preparing the solver (the first time, this can take half a minute)"))
    instance.times  # noqa: B018 (worked out now, before the clock starts)
    _METHODS[method].prepare()
    logbook = Logbook(instance, seconds, seed, progress)
    _METHODS[method].run(logbook)
    progress(1.0, _("Routes chosen"))
    return logbook.result()


def _greedy_stage(logbook: Logbook, share: float = 1.0) -> None:
    with logbook.stage("greedy"):
        logbook.report(_("Building greedy routes"))
        logbook.offer(greedy(logbook.instance, seed=logbook.seed, seconds=share * logbook.seconds_left))


def _search_stage(logbook: Logbook, share: float = 1.0) -> None:
    from routing.cdp.search import search

    def watch(_share: float, best: Solution | None) -> bool:
        if best is not None:
            logbook.offer(best)
        logbook.report(_("Searching for the best routes"))
        return logbook.is_proved

    with logbook.stage("search"):
        seconds = share * logbook.seconds_left
        logbook.offer(search(logbook.instance, seconds=seconds, seed=logbook.seed, pool=logbook.pool, watch=watch))


def _auto(logbook: Logbook) -> None:
    """The greedy routes come first, so that there is a plan even if a later stage fails."""
    with suppress(Infeasible):  # the search is better at meeting requirements, and has the last word on them
        _greedy_stage(logbook, share=0.05)
    try:
        _search_stage(logbook)
    except Exception:
        if logbook.best is None:
            raise
        logger.exception("The search failed, so the best solution so far stands.")


def _compile_search() -> None:
    from routing.cdp.search import warm_up

    warm_up()


def _prepare_auto() -> None:
    try:
        _compile_search()
    except Exception:
        logger.exception("The search could not be compiled.")


@dataclass(frozen=True)
class _Method:
    run: Callable[[Logbook], None]
    prepare: Callable[[], None] = lambda: None
    """Imports and compiles what `run` needs, before the clock starts."""


_METHODS = {
    "auto": _Method(_auto, _prepare_auto),
    "search": _Method(_search_stage, _compile_search),
    "greedy": _Method(_greedy_stage),
}
METHODS = tuple(_METHODS)
