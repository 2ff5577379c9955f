"""What the search on real departures is to earn, and the rules that it keeps. Times are seconds of the service day."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from enum import IntEnum

import numpy as np
from numpy.typing import ArrayLike

from routing.cdp import Instance
from routing.journeys.compiled import Flags, Floats, Ints, Records

WINDOW = np.dtype([(name, np.int32) for name in ("stop", "start", "end", "least_stay", "call")])
"""A visit to the stop holds a window if it lasts from its start to its end, and for its least stay in minutes.

The call is the one that is waited for, or -1. It does not count if it is the controller's own bus.
"""


class Exemption(IntEnum):
    """From which rules of spreading a visit is exempt. Those of two visits add up."""

    NONE = 0
    REQUESTED = 1  # it may be next to another requested stop
    TIMED = 3  # it may be next to any visit, or the day's second at its stop


NEIGHBOURS, SAME_STOP = 2, 3
"""The exemptions that two visits need between them."""


@dataclass(frozen=True, eq=False)
class Requirement:
    """Met by a visit that holds any one of its windows. The lightest comes before every prize."""

    weight: int
    windows: Records
    exemption: Exemption = Exemption.NONE


@dataclass(frozen=True, eq=False)
class Goals:
    instance: Instance  # its lines' prizes, its stays and its incompatible stops
    node_stops: Sequence[int]
    stay_prizes: Sequence[Sequence[tuple[int, int]]]  # by node less one: minutes and prize, shortest first
    longest_stay: int  # minutes, unless a requirement needs more

    run_worth: Floats  # in the instance's prize
    call_counts: Flags  # whether watching that call is watching its run
    tolerance: tuple[int, int] = (0, 1)  # how long before and after its time a run has to be waited for
    stays_need_a_line: bool = False  # a stay long enough to check a line earns its prize only if it does
    # By node, what covering it earns. A visit that checks a line covers its stop and the incompatible ones.
    covering: Mapping[int, int] = field(default_factory=dict)

    nearby: Mapping[int, Sequence[int]] = field(default_factory=dict)  # the other stops watched from a stop
    most_calls_an_hour: float = np.inf  # in a visit, beyond which it gives up its nearby stops

    requirements: Sequence[Requirement] = ()
    exemption_needed: Mapping[int, int] = field(default_factory=dict)  # by stop, after the visits that are made

    reserve: int = 0  # minutes between a last journey by bus and the end of the shift
    run_lateness: Ints | None = None
    lateness_weight: float = 0

    def covered_from(self, node: int) -> list[int]:
        """The nodes worth covering that a check at this one covers."""
        if not self.covering or not self.instance.stops[node - 1].lines:
            return []
        return [other for other in (node, *self.instance.conflicts[node]) if other in self.covering]


def windows(stop: ArrayLike, start: ArrayLike, end: ArrayLike, least_stay: ArrayLike, call: ArrayLike = -1) -> Records:
    """The arguments broadcast."""
    columns = np.broadcast_arrays(stop, start, end, least_stay, call)
    rows = np.empty(columns[0].shape, WINDOW)
    for name, column in zip(WINDOW.names or (), columns, strict=True):
        rows[name] = column
    return rows.ravel()
