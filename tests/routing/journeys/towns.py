"""Small towns, made straight from runs. Places are metres east of a point on the equator."""

import datetime
import random
from dataclasses import dataclass
from types import SimpleNamespace

import numpy as np

from agency.gtfs.day import ServiceDay
from agency.gtfs.records import TransferRecord
from routing.journeys import Network, Ride, Stay, TravelRules, Walk

METRES_A_DEGREE = 111_319.49
RULES = TravelRules(walk_speed=1, detour=1)  # a metre takes a second


def at(clock):
    hours, minutes = clock.split(":")
    return 3600 * int(hours) + 60 * int(minutes)


@dataclass
class Run:
    line: str
    calls: list  # (stop, arrival, departure)
    exact: bool = True
    no_boarding: tuple = ()
    no_alighting: tuple = ()


def run(line, timetable, **options):
    """From a timetable such as "A 9:00, B 9:10"."""
    calls = [call.split() for call in timetable.split(",")]
    return Run(line, [(stop, at(clock), at(clock)) for stop, clock in calls], **options)


def every(minutes, line, stops, *, hop=5, first="8:00", last="16:00"):
    """Runs along `stops` and back again, `hop` minutes from each to the next."""
    return [
        Run(line, [(stop, start + 60 * hop * i, start + 60 * hop * i) for i, stop in enumerate(way)])
        for start in range(at(first), at(last) + 1, 60 * minutes)
        for way in (stops, stops[::-1])
    ]


class Town:
    def __init__(self, stops, runs, office=0, rules=RULES, transfers=()):
        self.names, self.runs = list(stops), runs
        self.lines = sorted({run.line for run in runs})
        timetable = SimpleNamespace(
            stop_lat=np.zeros(len(stops)),
            stop_lon=np.array(list(stops.values())) / METRES_A_DEGREE,
            lines=[SimpleNamespace(route_type=3) for _line in self.lines],
            line_index={line: index for index, line in enumerate(self.lines)},
            transfers=[TransferRecord(self.stop(one), self.stop(other), *rule) for one, other, *rule in transfers],
        )
        self.day = self._day()
        self.network = Network(timetable, self.day, (0.0, office / METRES_A_DEGREE), rules)

    def stop(self, name):
        return None if name is None else self.names.index(name)

    def journey(self, origin, target, clock):
        """In words, such as ["walk to A", "1 to B"]."""
        steps = self.network.journey(self.stop(origin), self.stop(target), at(clock))
        return None if steps is None else [self._words(step) for step in steps]

    def _words(self, step):
        way = self.runs[step.run].line if isinstance(step, Ride) else "walk"
        return f"{way} to {'office' if step.target is None else self.names[step.target]}"

    def _day(self):
        calls = [(index, run, *call) for index, run in enumerate(self.runs) for call in run.calls]

        def numbers(values):
            return np.array(list(values), np.int32)

        return ServiceDay(
            date=datetime.date(2026, 11, 17),
            stop_count=len(self.names),
            run_trip=numbers(range(len(self.runs))),
            run_line=numbers(self.lines.index(run.line) for run in self.runs),
            run_start=numbers(run.calls[0][2] for run in self.runs),
            run_day=np.zeros(len(self.runs), np.int32),
            run_exact=np.array([run.exact for run in self.runs], bool),
            run_calls=numbers(np.cumsum([0, *(len(run.calls) for run in self.runs)])),
            call_run=numbers(index for index, *_ in calls),
            call_stop=numbers(self.stop(stop) for _, _, stop, _, _ in calls),
            call_arrival=numbers(arrival for *_, arrival, _ in calls),
            call_departure=numbers(departure for *_, departure in calls),
            call_estimated=np.zeros(len(calls), bool),
            call_boards=np.array([stop not in run.no_boarding for _, run, stop, _, _ in calls], bool),
            call_alights=np.array([stop not in run.no_alighting for _, run, stop, _, _ in calls], bool),
        )


def random_town(seed, *, stops=12, runs=60):
    """With loops, zero-second hops, long dwells, overtaking, closed doors and headway-only runs."""
    draw = random.Random(seed)
    places = {f"S{index}": draw.uniform(0, 9000) for index in range(stops)}
    ways = [draw.choices(list(places), k=draw.randint(2, 7)) for _ in range(8)]
    made = []
    for _ in range(runs):
        line, now, calls = draw.randrange(len(ways)), at("9:00") + 30 * draw.randrange(360), []
        for stop in ways[line]:
            calls.append((stop, now, now + draw.choice([0, 0, 0, 20, 400])))
            now = calls[-1][2] + draw.choice([0, 60, 135, 600])
        closed = [tuple(draw.sample(list(places), 1)) for _ in range(2)]
        made.append(Run(str(line), calls, draw.random() < 0.8, *closed))
    rules = TravelRules(max_walk_minutes=draw.choice([0, 5, 10]), change_margin_seconds=draw.choice([0, 120, 200]))
    return Town(places, made, draw.uniform(-2000, 9000), rules)


def assert_can_be_followed(network, steps, origin, target, start, end):
    day, rules = network.day, network.rules
    here, now, ready = origin, start, start
    for step in steps:
        assert now <= step.start <= step.end
        if isinstance(step, Stay):
            due = (day.call_stop == here) & (day.call_departure >= step.start) & (day.call_departure < step.end)
            assert step.stop == here
            assert step.end - step.start >= 60 * step.minutes
            assert sorted(step.calls) == np.flatnonzero(due).tolist()
            now = ready = step.end
            continue
        assert step.origin == here
        if isinstance(step, Walk):
            assert step.end - step.start == network.walking.seconds(network.place(here), network.place(step.target))
            ready = max(ready + step.end - step.start, step.end + rules.boarding_margin_seconds)
        else:
            board, alight = step.board_call, step.alight_call
            assert step.start >= ready
            assert day.run_calls[step.run] <= board < alight < day.run_calls[step.run + 1]
            assert (day.call_stop[board], day.call_departure[board], day.call_boards[board]) == (here, step.start, True)
            assert (day.call_stop[alight], day.call_arrival[alight]) == (step.target, step.end)
            assert day.call_alights[alight]
            ready = step.end + rules.change_margin_seconds
        here, now = step.target, step.end
    assert here == target
    assert now <= end
