"""What a month's visits say of the operator as a whole, as it is stored with the month's comparison."""

from collections.abc import Sequence
from typing import TypedDict

from agency.lib.clock import HOUR, MINUTE
from agency.network.delays import Delay
from contracts.checking import delays
from contracts.checking.hidden_share import Share, hidden_shares
from contracts.checking.learning import Learnt
from contracts.checking.scenes import BAND, WatchedDay
from contracts.checking.selective_honesty import Selectivity, selectivity
from contracts.checking.weighing import Weighing

_LEVELS = (0.1, 0.5, 0.9)
_ENOUGH_TO_PLAN_ON = 200  # buses


class Assumed(TypedDict):
    """The figures behind every chance of the month."""

    delays: list[int]  # in seconds: the 10th, 50th and 90th percentile
    timed_buses: int
    record_within_a_minute: float | None  # of its times, by the controllers' own
    claims_tested: int
    hidden: dict[str, float]  # by contracts.checking.traces.Trace
    overlooked: float
    overlooked_at_most: float  # 19 times in 20, given how few runs have passed two visits


class Estimates(TypedDict):
    hidden_share: Share | None
    by_line: dict[str, Share]  # by primary key
    selectivity: Selectivity | None
    assumed: Assumed


def estimate(days: Sequence[WatchedDay], learnt: Learnt, weighing: Weighing) -> Estimates:
    in_all, by_line = hidden_shares(days, weighing, learnt.overlooked)
    accuracy = round(delays.share_within(learnt.errors.average, MINUTE), 3)
    return {
        "hidden_share": in_all,
        "by_line": by_line,
        "selectivity": selectivity(days),
        "assumed": {
            "delays": delays.quantiles(learnt.delays.average, _LEVELS),
            "timed_buses": learnt.timed_buses,
            "record_within_a_minute": accuracy if learnt.claims_tested else None,
            "claims_tested": learnt.claims_tested,
            "hidden": {trace: round(share, 4) for trace, share in learnt.hidden.items()},
            "overlooked": round(learnt.overlooked.share, 5),
            "overlooked_at_most": round(learnt.lessons.overlooked.highest_share, 5),
        },
    }


def delays_for_planning(days: Sequence[WatchedDay], learnt: Learnt) -> dict[tuple[int, int], Delay]:
    """By line and hour. None from a month with so few buses that they would be little but the defaults."""
    if learnt.timed_buses < _ENOUGH_TO_PLAN_ON:
        return {}
    bands = {(cell.line_key, cell.band) for day in days for cell in day.cells}
    # A run that starts at the end of its band is still on the road an hour later.
    hours = {(line, (band * BAND // HOUR + hour) % 24) for line, band in bands for hour in range(BAND // HOUR + 1)}
    return {
        (int(line), hour): Delay(*delays.quantiles(learnt.delays.shares_in(delays.of_line(line, hour)), _LEVELS))
        for line, hour in hours
    }
