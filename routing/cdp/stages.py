"""The stages that several methods share."""

from agency.lib.i18n import _
from routing.cdp.greedy import greedy
from routing.cdp.result import Logbook
from routing.cdp.solution import Solution


def greedy_stage(logbook: Logbook, share: float = 1.0) -> None:
    with logbook.stage("greedy"):
        logbook.report(_("Building greedy routes"))
        logbook.offer(greedy(logbook.instance, seed=logbook.seed, seconds=share * logbook.seconds_left))


def search_stage(logbook: Logbook, share: float = 1.0) -> None:
    from routing.cdp.search import search

    def watch(_share: float, best: Solution | None) -> bool:
        if best is not None:
            logbook.offer(best)
        logbook.report(_("Searching for the best routes"))
        return logbook.is_proved

    with logbook.stage("search"):
        seconds, seed = share * logbook.seconds_left, logbook.seed
        logbook.offer(search(logbook.instance, seconds=seconds, seed=seed, pool=logbook.pool, watch=watch))
