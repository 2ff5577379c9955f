"""The demo city's bus lines and their stops."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from agency.demo import names
from agency.demo.streets import MAIN_ROADS, OLD_WALLS, OUTER_RING, Block, Streets

_KERB = 11.0  # metres from the middle of the street

# Line number and minutes between buses at midday.
_CROSS_TOWN = [("11", 6), ("13", 5), ("14", 5), ("19", 6), ("20", 5), ("21", 8), ("25", 7), ("27", 5)]
_RADIAL = [("1", 8), ("2", 10), ("3", 8), ("4", 12), ("5", 10), ("6", 12), ("7", 15), ("8", 10), ("9", 12)]
_RADIAL += [("10", 15), ("16", 20), ("18", 24)]
_SUBURBAN = [("35", 10), ("36", 12), ("37", 15), ("38", 30), ("39", 60)]
_RINGS = [("32", 7), ("33", 7), ("40", 10), ("41", 10)]


@dataclass(frozen=True)
class Stop:
    code: str
    name: str
    place: complex


@dataclass(frozen=True)
class Pattern:
    """One direction of a line."""

    headsign: str
    stops: list[Stop]
    shape: list[complex]


@dataclass(frozen=True)
class Line:
    number: str
    name: str
    headway: int
    patterns: list[Pattern]


def lay_lines(rng: np.random.Generator) -> list[Line]:
    streets = Streets(rng)
    ways = [streets.drive(waypoints) for waypoints in _waypoints(streets, rng)]
    stops = _place_stops(streets, ways, rng)
    lines = []
    for (number, headway), way in zip(_CROSS_TOWN + _RADIAL + _SUBURBAN + _RINGS, ways, strict=True):
        if way[0] == way[-1]:
            ring = "Circolare interna" if (number, headway) in _RINGS[:2] else "Circolare esterna"
            name = f"{ring} {'sinistra' if int(number) % 2 else 'destra'}"
            patterns = [_pattern(streets, [*way, way[1]], stops, name)]
        else:
            patterns = [_pattern(streets, direction, stops) for direction in (way, way[::-1])]
            name = f"{patterns[1].headsign} – {patterns[0].headsign}"
        lines.append(Line(number, name, headway, patterns))
    return sorted(lines, key=lambda line: int(line.number))


def _waypoints(streets: Streets, rng: np.random.Generator) -> Iterator[list[int]]:
    def at(radius: float, road: float) -> int:
        """A junction on a main road, or for a fraction, in the district between two."""
        bearings = [*streets.bearings, streets.bearings[0] + math.tau]
        return streets.junction_at(radius, float(np.interp(road % MAIN_ROADS, range(MAIN_ROADS + 1), bearings)))

    for first, second in [(0, 5), (1, 6), (2, 7), (3, 8), (4, 9), (0.3, 3.8), (5.25, 8.7), (1.8, 6.3)]:
        yield [at(rng.uniform(4400, 6900), first), 0, at(rng.uniform(4200, 6500), second)]
    for index in range(len(_RADIAL)):
        road = index * MAIN_ROADS / len(_RADIAL) + 0.5
        district = math.floor(road) + rng.uniform(0.4, 0.6)
        start = 0 if index % 3 == 0 else at(OLD_WALLS, round(road) + 3)
        yield [start, at(2100, district), at(3900, district), at(rng.uniform(5000, 6800), road + rng.normal(0, 0.2))]
    for index in range(len(_SUBURBAN)):
        road = 2 * index + rng.uniform(-0.3, 0.3)
        yield [at(rng.uniform(5400, 6400), road), at(4500, road + 0.8), at(rng.uniform(2000, 4400), road + 1.7),
               at(rng.uniform(3600, 5600), road + 2.7)]  # fmt: skip
    for radius in (OLD_WALLS, OUTER_RING):
        ring = [at(radius, road) for road in range(MAIN_ROADS + 1)]
        yield from (ring[::-1], ring)


def _place_stops(streets: Streets, ways: list[list[int]], rng: np.random.Generator) -> dict[Block, Stop]:
    """A pair of stops, one on each side, along every block that has a bus."""
    districts, others = names.districts(rng), names.stop_names(rng)
    named: dict[frozenset[int], str] = {}
    sides = iter(["Nord", "Est", "Sud", "Ovest", "Portici", "Fontana", "Torre", "Loggia", "Duomo", "Municipio"])
    for block in (frozenset(block) for way in ways for block in pairwise(way) if 0 in block):
        if block not in named:
            named[block] = f"Piazza Grande {next(sides)}"
    for block in (frozenset(end) for way in ways if way[0] != way[-1] for end in (way[:2], way[-2:])):
        if block not in named:
            named[block] = next(districts)

    stops: dict[Block, Stop] = {}
    for start, end in (block for way in ways for block in pairwise(way)):
        if (start, end) in stops:
            continue
        name = named.get(frozenset((start, end))) or next(others)
        for side in ((start, end), (end, start)):
            first, second = streets.junctions[list(side)]
            to_the_right = -1j * (second - first) / abs(second - first)
            place = first + (second - first) * rng.uniform(0.52, 0.6) + _KERB * to_the_right
            stops[side] = Stop(str(1001 + len(stops)), name, complex(place))
    return stops


def _pattern(streets: Streets, way: list[int], stops: dict[Block, Stop], headsign: str = "") -> Pattern:
    calls = [stops[block] for block in pairwise(way)]
    shape = [calls[0].place]
    for before, corner, after in zip(*(streets.junctions[way[skip:]] for skip in range(3)), strict=False):
        enter, leave = corner + 0.16 * (before - corner), corner + 0.16 * (after - corner)
        shape += [enter, (enter + 2 * corner + leave) / 4, leave]
    return Pattern(headsign or calls[-1].name, calls, [*shape, calls[-1].place])
