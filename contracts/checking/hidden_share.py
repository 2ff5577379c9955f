"""How much is hidden in all. It needs no single run to be proved: late buses leave a visit as often as they enter it.

The share is 1 - buses seen / buses expected, less what controllers overlook.
"""

import math
from collections import Counter, defaultdict
from collections.abc import Callable, Hashable, Sequence
from typing import TypedDict

import numpy as np

from contracts.checking.learning import Count
from contracts.checking.pairing import Floats
from contracts.checking.scenes import Cell, WatchedDay, cell_of
from contracts.checking.weighing import Weighing

_Z = 2.1  # a little over the normal 1.96, since the variance is itself estimated
_LIKE_THE_REST = 25  # buses that hold a line's, a band's or a cell's rate of being watched near the common one
_HEAVIEST = 4.0  # no visit weighs more than so many ordinary ones


class Share(TypedDict):
    """Of the runs scheduled on the days that a report covers, with a 95% interval."""

    estimate: float
    low: float
    high: float
    scheduled: int
    reported: int
    expected: float  # buses, at the visits
    seen: float


def hidden_shares(
    days: Sequence[WatchedDay], weighing: Weighing, overlooked: Count
) -> tuple[Share | None, dict[str, Share]]:
    """In all, and by line. Only sampling visits count, and only on the days that a report covers."""
    table = weighing.table
    scheduled: Counter[Cell] = Counter()
    reported: Counter[Cell] = Counter()
    for day in days:
        for cell, count in day.cells.items():
            if cell.line_key not in day.awaited:
                scheduled[cell] += count.runs
                reported[cell] += count.reported

    is_fair = table.is_fair & np.array([not due.awaits_report for due in table.dues], dtype=bool)
    expected = weighing.inside * (1 - weighing.beliefs.overlooked) * is_fair
    cells = [cell_of(due) for due in table.dues]
    weight = _weights(cells, expected, scheduled)

    # Buses are counted and not paired, so a mistake about delays does not pass for hiding. Left out are those that
    # belong to no run owed, such as the controller's own.
    is_named = np.array([bus.line_id is not None for scene in table.scenes for _ in scene.dues for bus in scene.buses])
    correction = table.by_due(weighing.pair_chance * (is_fair[table.due_of].astype(float) - is_named))
    named = np.array([sum(bus.line_id is not None for bus in scene.buses) for scene in table.scenes])
    due, seen = table.by_scene(expected), named + table.by_scene(correction)
    used = np.flatnonzero(due > 0).tolist()
    rows = np.column_stack(
        [due, seen, table.by_scene(expected * weight) / due.clip(1e-300), table.by_scene(expected**2)]
    )[used]
    dates = np.array([table.scenes[scene].date.toordinal() for scene in used])
    lines = np.array([table.scenes[scene].line_key for scene in used])

    totals: defaultdict[str, list[int]] = defaultdict(lambda: [0, 0])
    for cell, runs in scheduled.items():
        totals[cell.line_key][0] += runs
        totals[cell.line_key][1] += reported[cell]
    of_lines = {}
    for line, (runs, admitted) in totals.items():
        if share := _share(rows[lines == line], [dates[lines == line]], overlooked, runs, admitted):
            of_lines[line] = share
    # A run that passes two visits, and a day of trouble, each move many counts at once.
    line_days = np.unique(lines, return_inverse=True)[1] * 10**6 + dates
    return _share(rows, [line_days, dates], overlooked, scheduled.total(), reported.total()), of_lines


def _weights(cells: Sequence[Cell], expected: Floats, scheduled: Counter[Cell]) -> Floats:
    """For each due, how much less than the average run its cell is watched. Plans favour some lines and hours."""
    watched: defaultdict[Cell, float] = defaultdict(float)
    for cell, buses in zip(cells, expected.tolist(), strict=True):
        watched[cell] += buses
    common = sum(watched.values()) / max(scheduled.total(), 1)
    rates = dict.fromkeys(scheduled, 1.0)
    groupings: list[Callable[[Cell], Hashable]] = [
        lambda cell: cell.line_key,
        lambda cell: cell.band,
        lambda cell: cell,
    ]
    for group_of in groupings:
        found: defaultdict[Hashable, float] = defaultdict(lambda: _LIKE_THE_REST)
        foreseen: defaultdict[Hashable, float] = defaultdict(lambda: _LIKE_THE_REST)
        for cell, runs in scheduled.items():
            found[group_of(cell)] += watched[cell]
            foreseen[group_of(cell)] += runs * common * rates[cell]
        rates = {cell: rate * found[group_of(cell)] / foreseen[group_of(cell)] for cell, rate in rates.items()}
    return np.array([min(1 / rates.get(cell, 1.0), _HEAVIEST) for cell in cells])


def _share(
    rows: Floats, groupings: Sequence[np.ndarray], overlooked: Count, scheduled: int, reported: int
) -> Share | None:
    """Each row is a scene's buses expected and seen, its weight, and the sum of its dues' squared chances."""
    due, seen, weight, squares = rows.T
    if due.sum() < 1 or not scheduled:
        return None
    total = weight @ due
    missing = float(1 - weight @ seen / total)
    residuals = weight * (due * (1 - missing) - seen) / total

    # The variance is that of a share among so many runs, which depends on the true share, plus all other noise.
    per_run, centre = float(weight**2 @ squares / total**2), min(max(missing, 0), 1)
    measured = max(_variance(residuals, groups) for groups in groupings)
    at_the_edges = float(weight**2 @ (due - squares) / total**2) * (1 - centre)
    noise = max(measured - per_run * centre * (1 - centre), at_the_edges) + overlooked.share / overlooked.of
    low, _high = _wilson(missing, per_run, noise)
    _low, high = _wilson(centre, per_run, noise)
    owed = 1 - reported / scheduled
    return {
        "estimate": round(centre * owed, 5),
        "low": round(min(max(low, 0), centre) * owed, 5),
        "high": round(min(high, 1) * owed, 5),
        "scheduled": scheduled,
        "reported": reported,
        "expected": round(float(due.sum()), 1),
        "seen": round(float(seen.sum()), 1),
    }


def _variance(residuals: Floats, groups: np.ndarray) -> float:
    sums = np.bincount(np.unique(groups, return_inverse=True)[1], residuals)
    return float(sums @ sums) * len(sums) / max(len(sums) - 1, 1)


def _wilson(share: float, per_run: float, noise: float) -> tuple[float, float]:
    """The true shares p for which (p - share)² = z² (per_run p (1 - p) + noise)."""
    square, linear, constant = 1 + _Z**2 * per_run, share + _Z**2 * per_run / 2, share**2 - _Z**2 * noise
    root = math.sqrt(max(linear**2 - square * constant, 0))
    return (linear - root) / square, (linear + root) / square
