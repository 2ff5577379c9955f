"""The methods by name. Each runs one or more stages, which write what they find in a logbook."""

import math
from collections.abc import Callable

from agency.errors import InputError
from agency.lib.i18n import _
from agency.lib.progress import Progress, silent
from routing.cdp.instance import Instance
from routing.cdp.requirements import Infeasible
from routing.cdp.result import Logbook, Result
from routing.cdp.stages import greedy_stage, search_stage

_Method = Callable[[Logbook], None]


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
    run = _METHODS[method]()
    logbook = Logbook(instance, seconds, seed, progress)
    run(logbook)
    progress(1.0, _("Routes chosen"))
    return logbook.result()


def _auto() -> _Method:
    from routing.cdp.auto import auto, prepare

    prepare()
    return auto


def _search() -> _Method:
    from routing.cdp.search import warm_up

    warm_up()
    return search_stage


def _cpsat() -> _Method:
    from routing.cdp.cpsat import cpsat

    return _after_greedy("cpsat", cpsat)


def _mip() -> _Method:
    from routing.cdp.mip import mip

    return _after_greedy("mip", mip)


def _after_greedy(name: str, stage: _Method) -> _Method:
    """The greedy routes are the stage's start. If neither finds routes, the greedy's error names the requirements."""

    def run(logbook: Logbook) -> None:
        unmet = None
        try:
            greedy_stage(logbook, share=0.05)
        except Infeasible as error:
            unmet = error
        with logbook.stage(name):
            stage(logbook)
        if unmet and logbook.best is None:
            raise unmet

    return run


# Each entry imports and compiles what its method needs, before the clock starts, and returns the method.
_METHODS: dict[str, Callable[[], _Method]] = {
    "auto": _auto,
    "search": _search,
    "cpsat": _cpsat,
    "mip": _mip,
    "greedy": lambda: greedy_stage,
}
METHODS = tuple(_METHODS)
