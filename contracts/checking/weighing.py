"""Weigh, for every run near a visit, that it was hidden against that it was late, early or overlooked."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array

from agency.lib.clock import MINUTE
from contracts.checking import delays
from contracts.checking.pairing import Floats, Grid, Indexes, Pairings, log_totals
from contracts.checking.scenes import Scene
from contracts.checking.watches import Due, Sighting

_SPARE_BUSES = 1e-6  # a second: buses of the line that are none of its runs
_STRANGERS = 1e-4  # a second: buses that the controller could not name, and that are of another line
_RUNS_UNOWED = 0.01  # the chance that a bus comes for a run that is reported cancelled, or is a duplicate
_WRONG_DIRECTION, _WRONG_BRANCH = 0.002, 0.05
_VEHICLES = 10  # on a line: one in so many has the right number by luck
_TICKED = 0.2  # the odds of being hidden fall by this where a controller ticked the run itself
_PASSES = 3
_MAY_PASS, _SURELY_SEEN, _CLEARED = 0.05, 0.9, 1e-12

# Seconds by which each curve is widened.
_BLUR, _APPROXIMATE_BLUR, _ESTIMATED_BLUR, _UNTIMED_BLUR = 15, 45, 90, 3 * MINUTE


@dataclass(frozen=True)
class Beliefs:
    """What is taken to be so before these buses are looked at. The arrays go by due."""

    shares: Floats  # of the delay's curves
    hidden: Floats
    overlooked: Floats
    wrong_vehicle: float  # how often the number that a controller reads differs from the record's


class Table:
    """The dues of many scenes in one list, and every pair of a due and a bus of its scene in another."""

    def __init__(self, scenes: Sequence[Scene]) -> None:
        self.scenes = scenes
        self.dues = dues = [due for scene in scenes for due in scene.dues]
        self.first_due = np.cumsum([0, *(len(scene.dues) for scene in scenes)])
        self.first_pair = np.cumsum([0, *(len(scene.dues) * len(scene.buses) for scene in scenes)])
        self.scene_of = np.repeat(np.arange(len(scenes)), np.diff(self.first_due))
        runs: dict[object, int] = {}
        keys = ((scene.date, due.run.key) for scene in scenes for due in scene.dues)
        self.run_of = np.array([runs.setdefault(key, len(runs)) for key in keys], dtype=np.intp)
        self.run_count = len(runs)
        self.is_owed = np.array([due.is_owed for due in dues], dtype=bool)
        self.is_claimed = np.array([due.claimed is not None for due in dues], dtype=bool)
        self.is_counted = self.is_owed & np.array([due.countable for due in dues], dtype=bool)
        self.is_fair = np.array([scene.is_fair(due) for scene in scenes for due in scene.dues], dtype=bool)

        begins, width, blur = np.array([_expectation(due) for due in dues], dtype=float).reshape(-1, 3).T
        start, end = np.array([scene.watch.span for scene in scenes], dtype=float).reshape(-1, 2)[self.scene_of].T
        during = delays.share_before(end - begins, width, blur) - delays.share_before(start - begins, width, blur)
        self.inside = during.clip(0, 1) * self.is_counted[:, None]  # by curve: the chance of passing during the visit

        rows = [row for scene in scenes for row in _pairs(scene)]
        self.pair_time, untimed, fit, self.vehicles_agree = np.array(rows, dtype=float).reshape(-1, 4).T
        self.due_of = pair = np.repeat(np.arange(len(dues)), [len(scene.buses) for scene in scenes for _ in scene.dues])
        self.is_untimed = untimed > 0
        blur = np.where(self.is_untimed, _UNTIMED_BLUR, blur[pair])
        self.fit = delays.density(self.pair_time - begins[pair], width[pair], blur) * fit[:, None]  # by curve
        self._grids: dict[int, tuple[list[Grid], Pairings, Floats]] = {}

    def dues_of(self, scene: int) -> range:
        return range(self.first_due[scene], self.first_due[scene + 1])

    def pairs_of(self, due: int) -> slice:
        scene = self.scene_of[due]
        buses = len(self.scenes[scene].buses)
        first = self.first_pair[scene] + (due - self.first_due[scene]) * buses
        return slice(first, first + buses)

    def by_due(self, of_pairs: Floats) -> Floats:
        return np.asarray(self._pairs_by_due @ of_pairs)

    def by_scene(self, of_dues: Floats) -> Floats:
        return np.bincount(self.scene_of, of_dues, len(self.scenes)).astype(float)

    def by_run(self, of_dues: Floats) -> Floats:
        return np.bincount(self.run_of, of_dues, self.run_count).astype(float)

    def grids(self, width: int) -> tuple[list[Grid], Pairings, Floats]:
        """Last, for each pair that is too far out of order to be tried, the seconds that its bus stands for."""
        if width not in self._grids:
            grids, untried = [], np.zeros(len(self.due_of))
            for number, scene in enumerate(self.scenes):
                runs, buses = np.array([due.expected for due in scene.dues]), np.array([b.time for b in scene.buses])
                grids.append(Grid.of(self.first_due[number], self.first_pair[number], runs, buses, width))
                if len(buses) > width:
                    untried[self.first_pair[number] : self.first_pair[number + 1]] = np.ptp(buses) / len(buses)
                    untried[grids[-1].pairs] = 0
            self._grids[width] = grids, Pairings(grids), untried
        return self._grids[width]

    @cached_property
    def ticks(self) -> Floats:
        """By due, what the controllers' own word does to the odds. It can only speak for the operator."""
        ticked = [
            any(bus.ticked == due.run.key[1:] for bus in scene.buses) for scene in self.scenes for due in scene.dues
        ]
        return np.where(self.by_run(np.array(ticked, dtype=float))[self.run_of] > 0, _TICKED, 1.0)

    @cached_property
    def _pairs_by_due(self) -> csr_array:
        pairs = len(self.due_of)
        return csr_array((np.ones(pairs), (self.due_of, np.arange(pairs))), shape=(len(self.dues), pairs))


class Weighing:
    """One pass over every scene. `elsewhere` multiplies each due's odds of being hidden by what other visits show."""

    def __init__(self, table: Table, beliefs: Beliefs, elsewhere: Floats, width: int) -> None:
        self.table, self.beliefs = table, beliefs
        self._grids, pairings, untried = table.grids(width)
        self.odds = beliefs.hidden / (1 - beliefs.hidden) * elsewhere * table.is_owed
        self.inside = np.einsum("dk,dk->d", beliefs.shares, table.inside)

        wrong, agree = beliefs.wrong_vehicle, table.vehicles_agree
        self._vehicle_fit = np.select([agree > 0, agree < 0], [_VEHICLES * (1 - wrong) + wrong, wrong], 1.0)
        fit = np.einsum("pk,pk->p", beliefs.shares[table.due_of], table.fit)
        self._paired = fit * self._vehicle_fit * (1 - beliefs.overlooked[table.due_of])
        # A pairing that is not tried counts for the operator, as if the bus had passed unseen.
        self._untried = untried * _SPARE_BUSES
        self.unseen = 1 - self.inside * (1 - beliefs.overlooked) + table.by_due(self._paired * self._untried)
        self._available = pairings.availability(self.odds + self.unseen, self._paired)

        taking = self._paired * self._available
        self.seen = table.by_due(taking)  # like `odds` and `unseen`, a weight: the three make up a due's whole
        whole = self.odds + self.unseen + self.seen
        self.hidden_chance, self.seen_chance = self.odds / whole, self.seen / whole
        self.pair_chance = taking / whole[table.due_of]

    def from_other_visits(self) -> Floats:
        against = -np.log(self.unseen + self.seen)
        return np.asarray(np.exp(combined(self.table, against)[self.table.run_of] - against).clip(1e-12, 1e4))

    def by_curve(self) -> Floats:
        """For each due that ran, how well each curve explains its visit."""
        table, noticed = self.table, (1 - self.beliefs.overlooked)[:, None]
        taken = table.by_due(table.fit * (self._vehicle_fit * (self._available + self._untried))[:, None])
        return np.asarray(1 + noticed * (taken - table.inside))

    def patterns(self, dues: Indexes) -> Floats:
        """For some dues of one scene, the chance of each way for them to be hidden: bit i stands for `dues[i]`."""
        grid, cases = self._grids[self.table.scene_of[dues[0]]], np.arange(1 << len(dues))
        unpaired = np.repeat((self.odds + self.unseen)[grid.runs, None], len(cases), axis=1)
        paired = np.repeat(self._paired[grid.pairs][:, :, None], len(cases), axis=2)
        for bit, due in enumerate(dues):
            hidden, row = (cases >> bit & 1).astype(bool), due - grid.runs[0]
            unpaired[row] = np.where(hidden, self.odds[due], self.unseen[due])
            paired[row][:, hidden] = 0
        totals = log_totals(unpaired, paired, grid.freed[:, :, None])
        chances = np.exp(totals - totals.max())
        return np.asarray(chances / chances.sum())


def weigh(table: Table, beliefs: Beliefs, width: int = 10) -> Weighing:
    """Each visit alone, and then a few times again in the light of the day's others."""
    weighing = Weighing(table, beliefs, table.ticks, width)
    known = np.where(_seen_on_one_round(weighing), _CLEARED, table.ticks)
    elsewhere = weighing.from_other_visits()
    for _again in range(_PASSES):
        weighing = Weighing(table, beliefs, elsewhere * known, width)
        elsewhere = np.sqrt(elsewhere * weighing.from_other_visits())  # in half steps, or two visits may never agree
    return weighing


def _seen_on_one_round(weighing: Weighing) -> NDArray[np.bool_]:
    """By due: its run should have passed a visit more than once, as a loop does, and was seen there.

    Its calls compete for the same bus, so each would otherwise take the other for missing.
    """
    table = weighing.table
    at_visit = np.unique(table.scene_of * table.run_count + table.run_of, return_inverse=True)[1]
    calls, seen = (np.bincount(at_visit, each) for each in (weighing.inside > _MAY_PASS, weighing.seen_chance))
    return table.by_run(((calls > 1) & (seen > _SURELY_SEEN))[at_visit].astype(float))[table.run_of] > 0


def combined(table: Table, against: Floats) -> Floats:
    """By run, the logarithm of all its visits' evidence that it was hidden.

    A bus that is very late misses every visit. So where only the timetable says when to expect it, the strongest
    visit counts against it and the others do not. Whatever speaks for the operator counts in full.
    """
    shared = ~table.is_claimed & (against > 0)
    strongest = np.zeros(table.run_count)
    np.maximum.at(strongest, table.run_of[shared], against[shared])
    return np.asarray((table.by_run(against * ~shared) + strongest).clip(-60, 60))


def _expectation(due: Due) -> tuple[int, int, int]:
    """When the span begins in which a punctual bus is at the stop, how long it lasts, and how vague it is."""
    if due.claimed is not None:
        return due.claimed - due.layover, due.layover, 0
    blur = _ESTIMATED_BLUR if due.estimated else _APPROXIMATE_BLUR if due.approximate else _BLUR
    return due.time - due.layover, due.layover + due.headway, blur


def _pairs(scene: Scene) -> list[tuple[int, bool, float, int]]:
    """Each pair's time, whether that is a guess, how well all else fits, and 1 or -1 if both vehicles are known."""
    branches = {due.run.headsign for due in scene.dues}
    numbers = [_number(bus.vehicle) for bus in scene.buses]
    rows = []
    for due in scene.dues:
        vehicle = _number(due.vehicle)
        for bus, number in zip(scene.buses, numbers, strict=True):
            agree = 0 if not (vehicle and number) else 1 if vehicle == number else -1
            is_its_tick = bus.time_estimated and bus.ticked == due.run.key[1:]
            rows.append(
                (due.expected if is_its_tick else bus.time, bus.time_estimated, _fit(due, bus, branches), agree)
            )
    return rows


def _fit(due: Due, bus: Sighting, branches: set[str]) -> float:
    fit = (1 if due.is_owed else _RUNS_UNOWED) / (_STRANGERS if bus.line_id is None else _SPARE_BUSES)
    if {bus.direction, due.run.direction} == {0, 1}:
        return fit * _WRONG_DIRECTION
    return fit * _WRONG_BRANCH if bus.headsign in branches and bus.headsign != due.run.headsign else fit


def _number(vehicle: str) -> str:
    """A controller reads 723 where the record says y0723."""
    return vehicle and (re.sub(r"\D", "", vehicle).lstrip("0") or vehicle.strip().casefold())
