"""From the goals and a pool of stops to the search's arrays."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from agency.lib.clock import HOUR, MINUTE
from routing.journeys.compiled import NEVER, Ints, Longs, Minutes, Records, ints
from routing.journeys.fitting.drafts import CLAIM, NONE, REWARD_WINDOW, SHIFT, STAY, STOP, Tables
from routing.journeys.fitting.goals import NEIGHBOURS, SAME_STOP, Exemption, Goals
from routing.journeys.fitting.legs import Clock, Legs
from routing.journeys.fitting.parameters import Parameters
from routing.journeys.fitting.watching import calls_watched_from, line_windows, lines_to_check, run_windows
from routing.journeys.network import Network
from routing.journeys.steps import Shift

WORTH_SCALE = 10_000
"""The search adds up whole numbers, so many to a unit of prize."""

TIE_BREAK = 2 / WORTH_SCALE
"""A worth that only chooses between equal prizes."""

_MOST_WORTH = 2**61
_RARE = 2 * HOUR  # between a requirement's windows, from which a shift moves to reach one


class Layout(NamedTuple):
    """Where and when the search takes place."""

    nodes: Sequence[int]  # the pool, as nodes of the instance. The office is first
    places: Sequence[int]  # of those nodes, and then of any other stops from which a controller sets out
    clock: Clock
    legs: Legs


class Problem(NamedTuple):
    tables: Tables
    good_visit: float  # what one earns, to scale temperatures and prices
    requirement_worth: Longs


def build_problem(
    network: Network, goals: Goals, shifts: Sequence[Shift], layout: Layout, parameters: Parameters
) -> Problem:
    day, clock, nodes = network.day, layout.clock, layout.nodes
    first_line = day.run_count
    first_requirement = first_line + len(goals.instance.lines)
    first_stay = first_requirement + len(goals.requirements)
    stops, stays, stay_worth = _stops_and_stays(network, goals, layout, first_stay)
    line_prizes = [line.prize for line in goals.instance.lines]
    prizes = np.concatenate([goals.run_worth, line_prizes, np.zeros(len(goals.requirements)), stay_worth])
    worth = np.round(WORTH_SCALE * prizes).astype(np.int64)

    claims, claimed = _claims(goals, layout)
    at_stop: list[list[Records]] = [[np.empty(0, REWARD_WINDOW)] for _node in nodes]
    for stop, node in enumerate(nodes[1:], 1):
        runs = run_windows(day, goals, calls_watched_from(day, goals, layout.places[stop], clock.span))
        at_stop[stop].append(_on_the_clock(runs, clock, day.call_run[runs["call"]]))
        for line, own in line_windows(network, goals, node, clock.span):
            at_stop[stop].append(_on_the_clock(own, clock, first_line + line, is_line=True))
    good_visit = _good_visit(goals, at_stop, stops, stays, worth, clock, parameters)
    for claim, own in zip(claims, claimed, strict=True):
        at_stop[claim["stop"]].append(_on_the_clock(own, clock, first_requirement + claim["requirement"]))

    risk_price = round(parameters.risk_price * goals.lateness_weight * good_visit / goals.longest_stay)
    everything_else = int(np.abs(worth).sum()) + risk_price * clock.length * len(shifts) + WORTH_SCALE
    worth[first_requirement:first_stay] = _requirement_worth(goals, everything_else)
    reward_windows, first_window = _by_stop_and_start(at_stop, clock)
    claim_end, claim_start = _claim_times(claimed, clock)
    tables = Tables(
        legs=layout.legs.packed,
        risk_bits=layout.legs.risk_bits,
        shifts=np.array([_shift(network, shift, layout) for shift in shifts], SHIFT),
        stops=stops,
        longest_stay=int(goals.longest_stay),
        reserve=int(goals.reserve),
        last_journey_factor=parameters.last_journey_factor,
        missed_bus_share=parameters.missed_bus_share,
        worth=worth,
        risk_price=risk_price,
        stays=stays,
        windows=reward_windows,
        first_window=first_window,
        claims=claims,
        first_claim=ints(np.searchsorted(claims["requirement"], np.arange(len(goals.requirements) + 1))),
        claim_end=claim_end,
        claim_start=claim_start,
        clashes=_clashes(goals, layout),
        neighbours=_neighbours(layout, parameters.neighbours),
        open_stops=len(nodes),
    )
    return Problem(tables, good_visit, worth[first_requirement:first_stay])


def _shift(network: Network, shift: Shift, layout: Layout) -> tuple[int, ...]:
    first = layout.clock.first
    start = -(-shift.start // MINUTE) - first
    earliest, latest = (max(start, time // MINUTE - first) for time in shift.break_starts)
    origin = layout.places.index(network.place(shift.origin))
    break_minutes = -(-shift.break_seconds // MINUTE)
    return origin, start, shift.end // MINUTE - first, shift.window // MINUTE, break_minutes, earliest, latest


def _stops_and_stays(
    network: Network, goals: Goals, layout: Layout, first_reward: int
) -> tuple[Records, Records, list[int]]:
    """Each stay is worth what it adds to the next shorter one. Stays at several stops may cover the same stop."""
    stops, worth = np.zeros(len(layout.nodes), STOP), list(goals.covering.values())
    stays: list[tuple[int, int, bool]] = []
    covering_reward = {node: reward for reward, node in enumerate(goals.covering, first_reward)}
    walks = network.walking.direct(layout.places[: len(stops)], network.walking.office)
    stops["walk_home"] = np.minimum(-(-walks // MINUTE), NEVER)
    for stop, node in enumerate(layout.nodes[1:], 1):
        row, prizes = stops[stop], goals.stay_prizes[node - 1]
        checking = min(lines_to_check(goals, node).values(), default=NEVER) if goals.stays_need_a_line else NEVER
        row["first_stay"], shorter = len(stays), 0
        for minutes, prize in prizes:
            stays.append((minutes, first_reward + len(worth), minutes >= checking))
            worth.append(prize - shorter)
            shorter = prize
        stays += [(prizes[0][0], covering_reward[other], True) for other in goals.covered_from(node)]
        row["end_stay"], row["shortest_stay"] = len(stays), max(1, prizes[0][0])
        row["exemption_needed"] = goals.exemption_needed.get(layout.places[stop], 0)
    return stops, np.array(stays, STAY), worth


def _claims(goals: Goals, layout: Layout) -> tuple[Records, list[Records]]:
    """A claim for each requirement at each of its stops in the pool, and the windows of each."""
    stop_of = {place: stop for stop, place in enumerate(layout.places[: len(layout.nodes)])}
    claims, claimed = [], []
    for index, requirement in enumerate(goals.requirements):
        for place in sorted(stop_of.keys() & set(requirement.windows["stop"].tolist())):
            own = requirement.windows[requirement.windows["stop"] == place]
            least = int(own["least_stay"].max())
            usable = _on_the_clock(own, layout.clock, 0)
            longest = max(goals.longest_stay, least, int((usable["end"] - usable["start"]).max(initial=0)))
            is_rare = len(usable) * _RARE < layout.clock.length * MINUTE
            moves_start = requirement.exemption is Exemption.TIMED or is_rare
            claims.append((stop_of[place], index, least, longest, requirement.exemption, moves_start))
            claimed.append(own)
    return np.array(claims, CLAIM), claimed


def _on_the_clock(own: Records, clock: Clock, reward: Ints | int, *, is_line: bool = False) -> Records:
    rows = np.empty(len(own), REWARD_WINDOW)
    rows["start"], rows["end"] = own["start"] // MINUTE - clock.first, -(-own["end"] // MINUTE) - clock.first
    rows["end"] = np.maximum(rows["end"], rows["start"] + 1)
    rows["least_stay"], rows["reward"], rows["is_line"] = own["least_stay"], reward, is_line
    return rows[(rows["start"] >= 0) & (rows["end"] < clock.length)]


def _by_stop_and_start(at_stop: Sequence[Sequence[Records]], clock: Clock) -> tuple[Records, Ints]:
    rows = np.concatenate([part for parts in at_stop for part in parts])
    stop = np.repeat(np.arange(len(at_stop)), [sum(map(len, parts)) for parts in at_stop])
    keys = stop * clock.length + rows["start"]
    first = np.append(0, np.bincount(keys, minlength=len(at_stop) * clock.length).cumsum()[:-1])
    return rows[np.argsort(keys, kind="stable")], ints(first.reshape(len(at_stop), clock.length))


def _claim_times(claimed: Sequence[Records], clock: Clock) -> tuple[Minutes, Minutes]:
    ends = np.full((len(claimed), clock.length), NEVER, np.int16)
    starts = np.full((len(claimed), clock.length), NONE, np.int16)
    for index, own in enumerate(claimed):
        usable = _on_the_clock(own, clock, 0)
        np.minimum.at(ends[index], usable["start"], usable["end"].astype(np.int16))
        np.maximum.at(starts[index], usable["end"], usable["start"].astype(np.int16))
    return np.minimum.accumulate(ends[:, ::-1], axis=1)[:, ::-1].copy(), np.maximum.accumulate(starts, axis=1)


def _good_visit(
    goals: Goals,
    at_stop: Sequence[Sequence[Records]],
    stops: Records,
    stays: Records,
    worth: Longs,
    clock: Clock,
    parameters: Parameters,
) -> float:
    """A line's prize counts only by half, as another visit often earns it first."""
    earned = []
    for stop, parts in zip(stops[1:], at_stop[1:], strict=True):
        rows = np.concatenate(parts)
        runs, lines = rows[rows["is_line"] == 0]["reward"], np.unique(rows[rows["is_line"] == 1]["reward"])
        own_stays = stays["reward"][stop["first_stay"] : stop["end_stay"]]
        share_of_runs = min(1, goals.longest_stay / clock.length)
        earned.append(share_of_runs * worth[runs].sum() + worth[lines].sum() / 2 + worth[own_stays].sum())
    return max(float(np.quantile(earned or [0], parameters.good_visit)), WORTH_SCALE)


def _requirement_worth(goals: Goals, everything_else: int) -> list[int]:
    weights = [requirement.weight for requirement in goals.requirements]
    if not weights:
        return []
    unit = min(everything_else / min(weights), _MOST_WORTH / sum(weights))
    return [round(unit * weight) for weight in weights]


def _clashes(goals: Goals, layout: Layout) -> Minutes:
    count = len(layout.nodes)
    position = np.full(len(goals.instance.stops) + 1, NONE)
    position[list(layout.nodes)] = np.arange(count)
    pairs = position[np.asarray(goals.instance.incompatible, dtype=np.intp).reshape(-1, 2)]
    first, second = pairs[(pairs != NONE).all(axis=1)].T
    clashes = np.zeros((count, count), np.int16)
    clashes[first, second] = clashes[second, first] = NEIGHBOURS
    clashes[np.equal.outer(layout.places[:count], layout.places[:count])] = SAME_STOP
    return clashes


def _neighbours(layout: Layout, count: int) -> Ints:
    stops = len(layout.nodes)
    samples = layout.legs.packed[:stops, :stops, :: max(1, layout.clock.length // 6)]
    apart = samples.sum(axis=2, dtype=np.int32)
    return ints(np.argsort((apart + apart.T)[:, 1:], axis=1, kind="stable")[:, :count] + 1)
