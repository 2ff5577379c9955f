"""Which requests a day takes on, why it leaves the others, and routes that prove that its own can all be met."""

import random
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from time import monotonic

from routing.journeys import Network
from routing.journeys.drafts import GRACE
from routing.journeys.tables import Clock
from routing.planner.errands import Errand, Round, Streets, Way, weight_of, with_way
from routing.planner.inputs.day import DayInputs
from routing.planner.inputs.requests import Reason, Request
from routing.planner.ways import Openings

_MOST_STOPS = 200  # exact journey times are worked out between so many; a day holds far fewer visits
_MOST_STOPS_FOR_CP_SAT = 70
_MOST_TAKEN_OUT = 4  # of the visits, in one exchange
_PATIENCE = 15  # fruitless exchanges for each request
_WORSE_SHARE = 0.1  # of the exchanges that lose weight, those that the search goes on from all the same


@dataclass(frozen=True)
class Agenda:
    rounds: tuple[Round, ...] = ()  # one for each shift, or none at all; they fit the real departures
    left_out: Mapping[Request, Reason] = field(default_factory=dict)
    lines_to_see: Mapping[int, frozenset[int]] = field(default_factory=dict)  # at each stop of the rounds

    @property
    def errands(self) -> list[Errand]:
        return [errand for errands in self.rounds for errand in errands]


def make_agenda(inputs: DayInputs, network: Network, openings: Openings) -> Agenda:
    """Take on as many requests as the shifts can hold, the most urgent first."""
    ways: dict[Request, list[Way]] = {}
    left_out: dict[Request, Reason] = {}
    stops: set[int] = set()
    for request in sorted(inputs.requests, key=lambda request: (-request.weight(inputs.date), request.id)):
        found = openings.ways_to_meet(request)
        if isinstance(found, Reason):
            left_out[request] = found
        elif len(wider := stops.union(way.stop for way in found)) > _MOST_STOPS:
            left_out[request] = Reason.NO_TIME
        else:
            ways[request], stops = found, wider
    if not ways:
        return Agenda(left_out=left_out)

    streets = Streets(network, inputs.shifts, sorted(stops))
    possible = {request: own for request in ways if (own := list(filter(streets.fits_alone, ways[request])))}
    for request in ways.keys() - possible.keys():
        in_reach = any(streets.fits_alone(replace(way, minutes=1)) for way in ways[request])
        left_out[request] = Reason.NO_TIME if in_reach or inputs.done else Reason.UNREACHABLE

    rounds = _choose(streets, openings, possible, inputs.choosing_seconds)
    left_out |= dict.fromkeys(possible.keys() - _met(rounds), Reason.NO_TIME)
    return Agenda(tuple(rounds), left_out, _lines_to_see(inputs, network, streets, rounds))


def _choose(streets: Streets, openings: Openings, ways: dict[Request, list[Way]], seconds: float) -> list[Round]:
    first = _topped_up(streets, openings, [() for _shift in streets.shifts], ways)
    if len(_met(first)) == len(ways):
        return first
    from routing.planner.best_set import best_rounds  # OR-Tools is slow to load

    deadline = monotonic() + seconds
    first = _exchanged(streets, openings, first, ways, deadline - seconds / 2)
    stops = {errand[0].stop for errands in first for errand in errands}
    for way in (way for own in ways.values() for way in own):
        if len(stops) < _MOST_STOPS_FOR_CP_SAT:
            stops.add(way.stop)
    candidates = [way for own in ways.values() for way in own if way.stop in stops]
    chosen = best_rounds(streets, candidates, first, max(seconds / 2, deadline - monotonic()))
    retimed = list(map(streets.trimmed, streets.shifts, chosen))
    return max(first, _topped_up(streets, openings, retimed, ways), key=weight_of)


def _exchanged(
    streets: Streets, openings: Openings, rounds: list[Round], ways: dict[Request, list[Way]], deadline: float
) -> list[Round]:
    """Take a few visits out and top up again, many times. Unlike CP-SAT, this sees which buses really connect."""
    draw, best, fruitless = random.Random(0), rounds, 0
    while fruitless < _PATIENCE * len(ways) and monotonic() < deadline and len(_met(best)) < len(ways):
        errands = [errand for own in rounds for errand in own]
        out = draw.sample(errands, min(len(errands), draw.randint(1, _MOST_TAKEN_OUT)))
        fewer = [tuple(errand for errand in own if errand not in out) for own in rounds]
        order = sorted(ways, key=lambda request: -ways[request][0].weight * draw.uniform(0.3, 1))
        kept = list(map(streets.trimmed, streets.shifts, fewer))
        other = _topped_up(streets, openings, kept, {request: ways[request] for request in order})
        fruitless += 1
        if weight_of(other) > weight_of(best):
            best, fruitless = other, 0
        if weight_of(other) >= weight_of(rounds) or draw.random() < _WORSE_SHARE:
            rounds = other
    return best


def _topped_up(
    streets: Streets, openings: Openings, rounds: list[Round], ways: dict[Request, list[Way]]
) -> list[Round]:
    """Add each missing request in turn, where it takes least time and, if it can, keeps visits apart."""
    rounds, met = list(rounds), _met(rounds)
    for own in (own for request, own in ways.items() if request not in met):
        stops = {errand[0].stop for errands in rounds for errand in errands}
        choices = []
        for number, (shift, errands) in enumerate(zip(streets.shifts, rounds, strict=True)):
            before = streets.time(shift, errands)
            assert before is not None
            for way in own:
                for longer in with_way(errands, way, is_visited=way.stop in stops):
                    if timed := streets.time(shift, longer):
                        crowds = way.stop not in stops and not stops.isdisjoint(openings.neighbours(way.stop))
                        choices.append(((crowds, timed.back - before.back), number, longer))
        if choices:
            _cost, number, longer = min(choices, key=lambda choice: choice[0])
            rounds[number] = longer
    return rounds


def _met(rounds: Sequence[Round]) -> set[Request]:
    return {way.request for errands in rounds for errand in errands for way in errand}


def _lines_to_see(
    inputs: DayInputs, network: Network, streets: Streets, rounds: Sequence[Round]
) -> dict[int, frozenset[int]]:
    """The lines asked for. Where any run will do, the most frequent line of those that the round sees there."""
    day, clock = network.day, Clock.covering(inputs.shifts)

    def lines_due(stop: int, first: int, end: int) -> list[int]:
        calls = day.calls_at(stop, clock.seconds(first), clock.seconds(end))
        return list(day.run_line[day.call_run[calls]].tolist())

    lines = {}
    for shift, errands in zip(streets.shifts, rounds, strict=True):
        timed = streets.time(shift, errands)
        assert timed is not None
        for errand, (arrive, leave) in zip(errands, timed.visits, strict=True):
            stop = errand[0].stop
            asked = {inputs.timetable.line_index[way.request.line] for way in errand if way.request.line is not None}
            runs = Counter(lines_due(stop, 0, clock.length))
            lines[stop] = frozenset(asked or {max(lines_due(stop, arrive, leave - GRACE + 1), key=runs.__getitem__)})
    return lines
