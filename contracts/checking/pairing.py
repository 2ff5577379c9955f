"""Pair one line's buses at one visit with its scheduled runs, and count what is left over on either side."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace

from agency.lib.clock import MINUTE
from contracts.checking.watches import Due, Sighting, Watch

VERY_EARLY = 3 * MINUTE  # a spare bus this long before a window opens may still be that run


@dataclass(frozen=True)
class Shortfall:
    """At least `count` of these runs neither passed nor were reported."""

    runs: tuple[Due, ...]
    count: int


@dataclass
class Pairing:
    judged: list[Due] = field(default_factory=list)  # exact runs whose whole window was watched
    seen: dict[Due, int] = field(default_factory=dict)  # with the time of the bus
    presumed: set[Due] = field(default_factory=set)  # seen, unless the bus was a run that the visit cannot judge
    off_time: set[Due] = field(default_factory=set)  # a spare bus outside the window may be this run
    doubtful: set[Due] = field(default_factory=set)  # a bus of no known line may be this run
    shortfalls: list[Shortfall] = field(default_factory=list)
    counted: int = 0  # on a headway: how many buses had to pass
    counted_missing: int = 0  # and how many of them did not


def pair(dues: Sequence[Due], buses: Sequence[Sighting], strangers: Sequence[Sighting], watch: Watch) -> Pairing:
    """`buses` are the line's sightings, and `strangers` the buses of no known line."""
    if any(due.headway for due in dues):
        return _count(dues, buses, len(strangers), watch)
    judged = _judged(dues, watch)
    # Runs that the visit cannot judge may still account for a bus, but only for one that no judged run can use.
    running = sorted((due for due in dues if not due.reported), key=lambda due: due not in judged)
    buses = _as_believed(buses, running)
    paired = _match(running, buses)
    certain = {due for due in paired if len(_match([d for d in running if d.run != due.run], buses)) < len(paired)}
    spare = [bus for number, bus in enumerate(buses) if number not in paired.values()]
    pairing = Pairing(judged=judged, seen={due: buses[paired[due]].time for due in certain})
    unused_strangers = list(strangers)

    # Latest first, so that a spare bus goes to the run that it would make least late.
    for cluster in reversed(list(_overlapping(judged))):
        owed = [due for due in cluster if not due.reported]
        missing = [due for due in owed if due not in paired]
        if not missing:
            pairing.seen |= {due: buses[paired[due]].time for due in owed}
            pairing.presumed |= set(owed) - certain
            continue
        candidates = tuple(due for due in owed if due not in certain)
        opens, closes = cluster[0].opens, max(due.closes for due in cluster)
        # Within a count, the report need not name the right run: its cancellation covers any of them.
        misreported = (due for due in cluster if due.reported and any(map(due.admits, spare)))
        first = min(due.opens for due in (*candidates, *misreported))
        off_time = _take(spare, len(missing), _earliest(first, dues), watch.span[1])
        doubts = _take(unused_strangers, len(missing) - off_time, opens, closes)
        if (count := len(missing) - off_time - doubts) > 0:
            pairing.shortfalls.append(Shortfall(candidates, count))
        else:
            (pairing.doubtful if doubts else pairing.off_time).update(candidates)

    cancelled = [due for due in dues if due.reported and not due.estimated]
    pairing.seen |= {due: spare[bus].time for due, bus in _match(cancelled, spare).items()}
    return pairing


def _judged(dues: Sequence[Due], watch: Watch) -> list[Due]:
    """A loop that calls twice is judged at one call."""
    first_calls: dict[object, Due] = {}
    for due in dues:
        if due.own and not due.estimated and watch.holds(due.opens, due.closes):
            first_calls.setdefault(due.run.key, due)
    return list(first_calls.values())


def _as_believed(buses: Sequence[Sighting], running: Sequence[Due]) -> Sequence[Sighting]:
    """Headsigns tell a line's branches apart. If more buses fit without them, some row was tapped by mistake."""
    unsigned = [replace(bus, headsign="") for bus in buses]
    return buses if len(_match(running, buses)) == len(_match(running, unsigned)) else unsigned


def _match(dues: Sequence[Due], buses: Sequence[Sighting]) -> dict[Due, int]:
    """A largest pairing of runs with buses inside their windows, in which runs earlier in the list are served first."""
    holder: dict[int, Due] = {}

    def place(due: Due, tried: set[int]) -> bool:
        fitting = [number for number, bus in enumerate(buses) if due.admits(bus)]
        for bus in sorted(fitting, key=lambda bus: (bus in holder, abs(buses[bus].time - due.time))):
            if bus not in tried:
                tried.add(bus)
                if bus not in holder or place(holder[bus], tried):
                    holder[bus] = due
                    return True
        return False

    for due in dues:
        place(due, set())
    return {due: bus for bus, due in holder.items()}


def _overlapping(dues: Sequence[Due]) -> Iterator[list[Due]]:
    cluster: list[Due] = []
    for due in sorted(dues, key=lambda due: due.opens):
        if cluster and due.opens > max(other.closes for other in cluster):
            yield cluster
            cluster = []
        cluster.append(due)
    if cluster:
        yield cluster


def _take(buses: list[Sighting], most: int, first: int, last: int) -> int:
    """Remove up to `most` of the buses from `first` to `last`, latest first, and say how many went."""
    taken = sorted((bus for bus in buses if first <= bus.time <= last), key=lambda bus: -bus.time)[:most]
    for bus in taken:
        buses.remove(bus)
    return len(taken)


def _earliest(opens: int, dues: Sequence[Due]) -> int:
    """A spare bus before the window may be an early run, unless it is nearer to being an earlier run that is late."""
    halfway = [(due.closes + opens) // 2 for due in dues if due.opens < opens and not due.reported]
    return min(opens, max([opens - VERY_EARLY, *halfway]))


def _count(dues: Sequence[Due], buses: Sequence[Sighting], strangers: int, watch: Watch) -> Pairing:
    """Where the feed gives only a headway, no bus can be named: compare the number seen with the least possible."""
    courses = defaultdict(list)
    for due in dues:
        if due.headway and due.own and not due.estimated:
            courses[due.run.key.trip_id, due.position].append(due)
    by_trip: dict[str, int] = {}
    for (trip_id, _position), course in courses.items():
        by_trip[trip_id] = max(by_trip.get(trip_id, 0), _fewest_buses(course, watch))
    least = sum(by_trip.values()) + len(_judged([due for due in dues if not due.headway], watch))
    pairing = Pairing(counted=least, counted_missing=max(0, least - len(buses) - strangers))
    # A timed run of the same line is still seen, if no other run's window touches its own.
    alone = [due for due, *others in _overlapping(dues) if not (others or due.headway or due.reported)]
    pairing.seen = {due: buses[bus].time for due, bus in _match(alone, _as_believed(buses, alone)).items()}
    count = pairing.counted_missing - len({due.run.key for due in dues if due.reported})
    if count > 0:
        owed = tuple(due for due in dues if due.own and not due.reported and due not in pairing.seen)
        pairing.shortfalls.append(Shortfall(owed, count))
    return pairing


def _fewest_buses(course: Sequence[Due], watch: Watch) -> int:
    """How many buses of one trip must pass during the watch, however they are timed within their headways."""
    inside = [due for due in course if watch.holds(due.opens, due.closes - due.headway)]
    if not inside or watch.hours is None:
        return 0
    (start, end), last = watch.hours, inside[-1]
    if last.closes <= end:
        return len(inside)
    # Timed later, the last bus slips out of the watch. That costs one, unless the one before has slipped in by then.
    slips_out = (end - last.closes + last.headway) / last.headway
    slips_in = min(((start - due.opens) / due.headway for due in course if due.opens < start), default=1)
    return len(inside) - (slips_out < slips_in)
