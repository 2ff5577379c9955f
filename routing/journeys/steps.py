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
class Stay:
    stop: int
    start: int
    end: int
    node: int
    minutes: int  # the stay that earns the prize; waiting is spent counting, so `end - start` may be longer
    calls: tuple[int, ...]  # every call with start <= departure < end, earliest first


Step = Walk | Ride | Stay


@dataclass(frozen=True)
class Itinerary:
    routes: tuple[tuple[Step, ...], ...]  # one a shift
    solution: "Solution"  # the visits kept; its prize is the scheduled prize
    services_checked: int  # distinct runs over all visits
    unmet_stops: tuple[int, ...] = ()  # required nodes not visited, or visited without the run they must see
    unmet_lines: tuple[int, ...] = ()  # required lines of the instance with no run due in a visit that checks them
    late_routes: tuple[int, ...] = ()  # shifts that set out from a stop too far away to be back in time
