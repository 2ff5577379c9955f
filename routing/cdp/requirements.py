"""Which visits can be made at all, and what to tell a planner whose requirements cannot be met."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from agency.errors import InputError
from agency.lib.i18n import _
from routing.cdp.fields import UNREACHABLE
from routing.cdp.instance import Instance
from routing.cdp.solution import Visit

_BLOCK = 128  # rows of the leg matrix at a time


class Infeasible(InputError):
    """Requirements that were not met. `stops` holds their nodes and `lines` their indexes."""

    def __init__(self, message: str, stops: Sequence[int] = (), lines: Sequence[int] = ()) -> None:
        super().__init__(message)
        self.stops, self.lines = tuple(stops), tuple(lines)


@dataclass(frozen=True)
class Reach:
    """What is open to a controller. Every valid solution keeps to it, so every method may start from it."""

    stays: list[list[tuple[int, int]]]
    """For each node, the (minutes, prize) choices that fit a shift and break no requirement, shortest first."""
    outward: np.ndarray
    """The least time from the office to each node, if need be with stays at other stops on the way."""
    homeward: np.ndarray
    previous: np.ndarray
    """The node before each node on that way out."""
    following: np.ndarray
    """The node after each node on the way home."""


def reach_of(instance: Instance) -> Reach:
    """Raises Infeasible for the requirements that are impossible on their own, or that exclude each other."""
    least = least_stays(instance)
    barred = _barred(instance, least)
    stays: list[list[tuple[int, int]]] = [[]]
    for node, stop in enumerate(instance.stops, 1):
        stays.append([] if node in barred else sorted(stay for stay in stop.stays if stay[0] >= least.get(node, 0)))
    shortest = np.array([choices[0][0] if choices else UNREACHABLE for choices in stays], dtype=np.int64)
    longest_shift = max(instance.shifts, default=-1)
    horizon = -1 if instance.travel is None else longest_shift  # no stop on the way can shorten a shortest path
    outward, previous = _from_office(instance.times, shortest, horizon)
    homeward, following = _from_office(instance.times.T, shortest, horizon)
    room = (longest_shift - outward - homeward).tolist()
    stays = [[stay for stay in choices if stay[0] <= room[node]] for node, choices in enumerate(stays)]
    _require_each(instance, stays, least)
    return Reach(stays, outward, homeward, previous, following)


def least_stays(instance: Instance) -> dict[int, int]:
    """The least stay at each required node. Where a node is required twice, the longer stay counts."""
    return dict(sorted(instance.required_stops))


def not_met_together(instance: Instance, stops: Sequence[Visit], lines: Sequence[int]) -> Infeasible:
    """The error of a method that found no solution with every requirement, though each is possible alone."""
    nodes = list(dict(stops))
    message = _(
        "No routes were found that meet all the requirements within the shifts. Left out: %(names)s. "
        "Add or lengthen a shift, or require less."
    )
    return Infeasible(message % {"names": _names(instance, nodes, lines)}, nodes, lines)


def _names(instance: Instance, nodes: Sequence[int], lines: Sequence[int]) -> str:
    stop_names = [
        _("required stop %(id)s (node %(node)s)") % {"id": instance.stops[node - 1].id, "node": node} for node in nodes
    ]
    return ", ".join(stop_names + [_("required line %(id)s") % {"id": instance.lines[line].id} for line in lines])


def _barred(instance: Instance, required: dict[int, int]) -> set[int]:
    """The nodes that are incompatible with a required node, or with themselves."""
    pairs = instance.incompatible
    is_required = np.isin(pairs, list(required))
    if clashing := np.unique(pairs[is_required.all(axis=1)]).tolist():
        message = _("These are incompatible, so they cannot all be visited on one day: %(names)s.")
        raise Infeasible(message % {"names": _names(instance, clashing, ())}, clashing)
    return {*pairs[is_required[:, ::-1]].tolist(), *pairs[pairs[:, 0] == pairs[:, 1], 0].tolist()}


def _from_office(times: np.ndarray, stay: np.ndarray, horizon: int) -> tuple[np.ndarray, np.ndarray]:
    """Bellman-Ford, where passing through a stop costs its shortest stay. Exact up to the horizon."""
    arrival = times[0].astype(np.int64)
    previous = np.zeros(len(times), dtype=np.int32)
    improved = np.ones(len(times), dtype=np.bool_)
    while (waiting := improved & (arrival + stay <= horizon)).any():
        first = int(waiting.argmax())
        block = slice(first, first + _BLOCK)
        improved[block] = False
        departure = np.minimum(arrival[block] + stay[block], UNREACHABLE).astype(np.int32)
        through = times[block] + departure[:, np.newaxis]
        sooner = np.flatnonzero(through.min(axis=0) < arrival)
        via = through[:, sooner].argmin(axis=0)
        arrival[sooner], previous[sooner], improved[sooner] = through[via, sooner], first + via, True
    return arrival, previous


def _require_each(instance: Instance, stays: list[list[tuple[int, int]]], least: dict[int, int]) -> None:
    checkable = {
        line
        for stop, choices in zip(instance.stops, stays[1:], strict=True)
        for line in stop.lines
        if choices and instance.lines[line].minutes <= choices[-1][0]
    }
    nodes = [node for node in least if not stays[node]]
    lines = sorted(set(instance.required_lines) - checkable)
    reasons = [_why_not_stop(instance, node, least[node]) for node in nodes]
    if lines:
        reason = _(
            "%(names)s: no stop offers a long enough stay, is within reach of a shift, "
            "and is compatible with the required stops"
        )
        reasons.append(reason % {"names": _names(instance, (), lines)})
    if reasons:
        message = _("These requirements cannot be met: %(reasons)s.")
        raise Infeasible(message % {"reasons": "; ".join(reasons)}, nodes, lines)


def _why_not_stop(instance: Instance, node: int, least: int) -> str:
    if any(minutes >= least for minutes, _prize in instance.stops[node - 1].stays):
        reason = _("%(name)s: no shift is long enough to go there, stay %(minutes)s minutes and return")
    else:
        reason = _("%(name)s: it offers no stay of %(minutes)s minutes or more")
    return reason % {"name": _names(instance, [node], ()), "minutes": least}
