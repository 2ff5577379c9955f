"""What one stay at a stop shows about each line and direction there."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from statistics import median
from typing import TYPE_CHECKING, Any, NamedTuple

from contracts.quality.measures.punctuality import Call, Punctuality, RunId, delays_of
from contracts.quality.measures.shares import Share
from contracts.quality.measures.waits import Gaps, Waits, headway_during, waits_during

if TYPE_CHECKING:
    from agency.gtfs import Timetable
    from agency.gtfs.day import ServiceDay
    from contracts.tracking.day_record import DayRecord

_EVER = 2**31 - 1


class Service(NamedTuple):
    line_id: str
    direction: int  # -1 where it is not known


@dataclass(frozen=True)
class Bus:
    service: Service
    time: int
    run: RunId = ("", None)
    time_estimated: bool = False
    did_not_stop: bool = False
    left_early: bool = False
    turned_short: bool = False


@dataclass(frozen=True)
class Standards:
    early_tolerance: int
    late_tolerance: int
    longest_frequent_headway: int


@dataclass(frozen=True)
class Measures:
    did_not_stop: Share = field(default_factory=Share)
    left_early: int = 0
    turned_short: int = 0
    punctuality: Punctuality = field(default_factory=Punctuality)
    waits: Waits = field(default_factory=Waits)
    frequent_stays: int = 0

    @classmethod
    def from_json(cls, stored: dict[str, Any]) -> "Measures":
        """From what `dataclasses.asdict` gave."""
        waits = stored["waits"] | {name: Gaps(**stored["waits"][name]) for name in ("observed", "scheduled")}
        parts: dict[str, Any] = {
            "did_not_stop": Share(**stored["did_not_stop"]),
            "punctuality": Punctuality(**stored["punctuality"]),
            "waits": Waits(**waits),
        }
        return cls(**stored | parts)

    def __add__(self, other: "Measures") -> "Measures":
        return Measures(**{name: value + getattr(other, name) for name, value in vars(self).items()})


def schedules_at(
    timetable: "Timetable", day: "ServiceDay", stop_id: str, record: "DayRecord | None" = None
) -> dict[Service, list[Call]]:
    """The whole day's calls for passengers at a stop, earliest first."""
    if stop_id not in timetable.stop_index:
        return {}
    calls = day.calls_at(timetable.stop_index[stop_id], -_EVER, _EVER)
    runs = day.call_run[calls]
    calls = calls[day.call_public[calls] & (day.run_twin[runs] == runs)]
    schedules = defaultdict(list)
    for call, run in zip(calls.tolist(), day.call_run[calls].tolist(), strict=True):
        trip, recorded = day.run_trip[run], float(record.call_time[call]) if record else math.nan
        service = Service(timetable.lines[day.run_line[run]].id, int(timetable.trip_direction[trip]))
        schedules[service].append(
            Call(
                time=int(day.call_departure[call]),
                run=(timetable.trip_ids[trip], int(day.run_start[run])),
                is_exact=bool(day.run_exact[run] and not day.call_estimated[call] and not day.call_approximate[call]),
                recorded=None if math.isnan(recorded) else recorded,
            )
        )
    return dict(schedules)


def share_out(
    schedules: Sequence[dict[Service, list[Call]]], buses: Sequence[Sequence[Bus]]
) -> list[tuple[dict[Service, list[Call]], list[Bus]]]:
    """Of the stops watched in one visit, the first that a line calls at in a direction gets its buses.

    A controller records a bus once, so at a second stop it would seem never to have come.
    """
    first: dict[Service, int] = {}
    for stop, services in enumerate(schedules):
        first = dict.fromkeys(services, stop) | first
    shared: list[list[Bus]] = [[] for _stop in schedules]
    for stop, seen in enumerate(buses):
        for bus in seen:
            shared[first.get(_service_of(bus, schedules[stop]), stop)].append(bus)
    return [
        ({service: calls for service, calls in services.items() if first[service] == stop}, shared[stop])
        for stop, services in enumerate(schedules)
    ]


def one_way_headway(timetable: "Timetable", day: "ServiceDay", line: int, window: tuple[int, int]) -> float:
    """The usual gap in one direction: twice the planner's headway where both directions share their stops."""
    start, end = window
    inside = (day.run_line[day.call_run] == line) & (start <= day.call_departure) & (day.call_departure < end)
    directions = timetable.trip_direction[day.run_trip[day.call_run[inside]]]
    calls = Counter(zip(day.call_stop[inside].tolist(), directions.tolist(), strict=True))
    return (end - start) / median(calls.values())


def measure_stay(
    schedules: dict[Service, list[Call]],
    buses: Sequence[Bus],
    start: int,
    end: int,
    standards: Standards,
    *,
    is_complete: bool = True,
) -> Iterator[tuple[Service, Measures]]:
    """Unless the count `is_complete`, a gap may only be a bus that was not recorded."""
    seen = defaultdict(list)
    for bus in buses:
        seen[_service_of(bus, schedules)].append(bus)
    # A bus that could have gone either way leaves the gaps of both in doubt.
    in_doubt = {service.line_id for service in seen if service not in schedules}
    in_doubt |= {bus.service.line_id for bus in buses if bus.time_estimated}

    for service in dict.fromkeys([*schedules, *seen]):
        calls, passed = schedules.get(service, []), seen.get(service, [])
        times = [call.time for call in calls]
        if not passed and not any(start <= time < end for time in times):
            continue
        is_frequent = headway_during(times, start, end) <= standards.longest_frequent_headway
        waits, delays = Waits(), []
        if not is_frequent:
            delays = delays_of(calls, [(bus.time, bus.run) for bus in passed if not bus.time_estimated])
        elif is_complete and service.line_id not in in_doubt:
            # A bus that did not stop ended nobody's wait.
            waits = waits_during(times, [bus.time for bus in passed if not bus.did_not_stop], start, end)
        measures = Measures(
            did_not_stop=Share(sum(bus.did_not_stop for bus in passed), len(passed)),
            left_early=sum(bus.left_early for bus in passed),
            turned_short=sum(bus.turned_short for bus in passed),
            punctuality=Punctuality.of(delays, standards.early_tolerance, standards.late_tolerance),
            waits=waits,
            frequent_stays=int(is_frequent),
        )
        yield service, measures


def _service_of(bus: Bus, schedules: dict[Service, list[Call]]) -> Service:
    of_line = [service for service in schedules if service.line_id == bus.service.line_id]
    return of_line[0] if len(of_line) == 1 and -1 in (bus.service.direction, of_line[0].direction) else bus.service
