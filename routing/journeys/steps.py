"""What a controller does in a shift. Times are seconds of the service day, and a stop of None is the office."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from routing.cdp import Solution


@dataclass(frozen=True)
class Shift:
    start: int
    end: int
    origin: int | None = None  # where the controller sets out from; every shift ends at the office
    window: int = 0  # by how many seconds it may move later
    break_seconds: int = 0
    break_starts: tuple[int, int] = (0, 0)  # the earliest and the latest. They move with the shift


@dataclass(frozen=True)
class Break:
    stop: int | None
    start: int
    end: int


@dataclass(frozen=True)
class Walk:
    origin: int | None
    target: int | None
    start: int
    end: int


@dataclass(frozen=True)
class Ride:
    origin: int
    target: int
    start: int
    end: int
    run: int
    board_call: int  # indexes into the day's calls
    alight_call: int


@dataclass(frozen=True)
class Nearby:
    """Another stop that a visit watches."""

    stop: int
    calls: tuple[int, ...]


@dataclass(frozen=True)
class Stay:
    stop: int
    start: int
    end: int
    node: int
    minutes: int  # the stay that earns the prize; waiting is spent counting, so `end - start` may be longer
    calls: tuple[int, ...]  # every call with start <= departure < end, earliest first
    nearby: tuple[Nearby, ...] = ()
    watched: tuple[int, ...] = ()  # the runs that count and whose whole window lies in the visit, here or nearby
    lines: tuple[int, ...] = ()  # the timetable's lines that it checks: it is long enough, and watches a run of each
    requests: tuple[int, ...] = ()  # the positions of the requests that it is for
    own_runs: tuple[int, ...] = ()  # on which the controller arrives and leaves
    prize: int = 0  # of the instance's stay. A second visit to a stop has none


Step = Walk | Ride | Stay


@dataclass(frozen=True)
class Itinerary:
    routes: tuple[tuple[Step, ...], ...]  # one a shift
    solution: "Solution"  # the visits kept; its prize is the scheduled prize
    services_checked: int  # distinct runs over all visits
    unmet_stops: tuple[int, ...] = ()  # required nodes not visited, or visited without the run they must see
    unmet_lines: tuple[int, ...] = ()  # required lines of the instance with no run due in a visit that checks them
    late_routes: tuple[int, ...] = ()  # shifts that set out from a stop too far away to be back in time
    shifts: tuple[Shift, ...] = ()  # as they are worked: each start is settled
    breaks: tuple[tuple[Break, ...], ...] = ()  # for each route
    runs_watched: int = 0  # distinct, over all visits
    value: int = 0  # the prizes earned on real departures, with the worth of the runs watched

    @property
    def stays(self) -> list[Stay]:
        """The visits of all routes, earliest first."""
        stays = (step for steps in self.routes for step in steps if isinstance(step, Stay))
        return sorted(stays, key=lambda stay: stay.start)
