"""Judge a day whose report cancels "one of these runs", as a plain list does where several leave together."""

from collections.abc import Container, Mapping, Sequence
from dataclasses import replace

from contracts.checking.judging import Judgement, Outcome, judge_day
from contracts.checking.runs import RunKey
from contracts.checking.watches import DaySchedule, Watch

_UNLIKELY_MEANT = {Outcome.SUSPECTED: -2, Outcome.AMONG_SUSPECTED: -1, Outcome.PRESUMED: 1, Outcome.SEEN: 2}


def judge_with_twins(
    schedule: DaySchedule,
    watches: Sequence[Watch],
    line_ids: Container[str],
    twins: Mapping[RunKey, Sequence[RunKey]],
) -> Judgement:
    """A cancelled run's `twins` may be meant in its place. The one that most looks missing is taken as reported."""
    if not twins:
        return judge_day(schedule, watches, line_ids)
    cancelled = set(schedule.cancelled) - twins.keys()
    verdicts = judge_day(replace(schedule, cancelled=cancelled), watches, line_ids).verdicts
    for run, others in twins.items():
        free = [run, *(key for key in others if key not in cancelled)]
        cancelled.add(
            min(free, key=lambda key: _UNLIKELY_MEANT.get(verdicts[key].outcome, 0) if key in verdicts else 0)
        )
    return judge_day(replace(schedule, cancelled=cancelled), watches, line_ids)
