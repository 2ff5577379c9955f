"""Read a report that cancels "one of these runs", as a plain list does where several leave together."""

from collections.abc import Container, Mapping, Sequence
from dataclasses import replace

from contracts.checking.judging import weigh_days
from contracts.checking.learning import Lessons
from contracts.checking.runs import RunKey
from contracts.checking.scenes import watch_day
from contracts.checking.watches import DaySchedule, Watch


def with_twins_settled(
    schedule: DaySchedule,
    watches: Sequence[Watch],
    line_ids: Container[str],
    twins: Mapping[RunKey, Sequence[RunKey]],
    lessons: Lessons,
) -> DaySchedule:
    """A cancelled run's `twins` may be meant in its place. The one that most looks missing is taken as reported."""
    if not twins:
        return schedule
    cancelled = set(schedule.cancelled) - twins.keys()
    day = watch_day(replace(schedule, cancelled=cancelled), watches, line_ids)
    _learnt, weighing = weigh_days([day], lessons)
    raised = weighing.hidden_chance / weighing.beliefs.hidden
    looks_missing = {due.run.key: raised[number] for number, due in enumerate(weighing.table.dues)}
    for run, others in twins.items():
        free = [key for key in (run, *others) if key not in cancelled] or [run]
        cancelled.add(max(free, key=lambda key: looks_missing.get(key, 1.0)))
    return replace(schedule, cancelled=cancelled)
