"""The runs that a caller may have meant, and what is known of each without sending anyone."""

import datetime
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING
from zoneinfo import ZoneInfo

from django.core.exceptions import ImproperlyConfigured
from django.db import models
from django.db.models import Q
from django.utils.translation import gettext_lazy as _

from agency.complaints.verification import FARTHEST_RUN
from agency.lib.clock import HOUR, MINUTE, moment, service_seconds
from agency.models import Line, Observation, Stop
from agency.models.complaints import Complaint
from agency.network.feeds import feed_in_force, timetable_of
from agency.network.identity import ids_of

if TYPE_CHECKING:
    from agency.gtfs import ServiceDay, Timetable

_MOST_RUNS = 8
_LONGEST_SERVICE_DAY = 32 * HOUR
_LONGEST_KEY = 300


class Reported(models.TextChoices):
    CANCELLED = "cancelled", _("Reported as cancelled")
    PERHAPS = "perhaps", _("This run or one like it is reported as cancelled")
    NOT_CANCELLED = "not_cancelled", _("Not reported as cancelled")
    NO_REPORT = "no_report", _("No report yet")
    OUTSIDE = "outside", _("Outside the contract")


class Recorded(models.TextChoices):
    PASSED = "passed", _("Passed")
    SKIPPED = "skipped", _("Left out this stop")
    CANCELLED = "cancelled", _("Cancelled")
    RAN = "ran", _("Ran, with no time at this stop")
    ABSENT = "absent", _("Not in the record")
    NO_RECORD = "no_record", _("No record")


@dataclass(frozen=True)
class OperatorAccount:
    """What the operator's report and record say of one run at one stop."""

    report: Reported = Reported.NO_REPORT
    record: Recorded = Recorded.NO_RECORD
    time: int | None = None  # at the stop, in seconds of the run's service day
    time_estimated: bool = False  # worked out from its times at other stops
    vehicle: str = ""


@dataclass(frozen=True)
class PossibleRun:
    date: datetime.date  # its service day
    trip_id: str
    trip_start: int
    line: Line
    headsign: str
    time: int  # when it was due at the stop
    exact: bool
    due_at: datetime.datetime
    operator: OperatorAccount
    seen: Observation | None  # by a controller who happened to be watching the stop

    @property
    def key(self) -> str:
        return f"{self.date} {self.time} {self.trip_start} {self.trip_id}"[:_LONGEST_KEY].strip()

    @property
    def minutes_late(self) -> int | None:
        """By the operator's record."""
        passed = self.operator.time
        return round((passed - self.time) / MINUTE) if passed is not None and self.exact else None


AskOperator = Callable[["Timetable", "ServiceDay", Sequence[int]], list[OperatorAccount]]
_ask_operator: AskOperator | None = None


def ask_operator_with(ask: AskOperator) -> None:
    """Set what gives the operator's account of some calls of a day. The agency cannot import the contract."""
    global _ask_operator
    _ask_operator = ask


def possible_runs(
    stop: Stop | None, line: Line | None, date: datetime.date | None, time: datetime.time | None
) -> list[PossibleRun]:
    """The runs due at a stop nearest to a moment, in order of time. None without a stop, a day and a time."""
    if stop is None or date is None or time is None or not datetime.MINYEAR < date.year < datetime.MAXYEAR:
        return []
    when = datetime.datetime.combine(date, time)
    runs = [run for days in (-1, 0, 1) for run in _of_service_day(date + datetime.timedelta(days), stop, line, when)]
    # Two runs may be due in one minute. While nothing tells them apart, a clerk cannot choose between them.
    alike = {(f"{run.due_at:%H:%M}", run.line, run.headsign, run.operator, run.seen): run for run in runs[::-1]}
    runs = list(alike.values())[::-1]
    runs.sort(key=lambda run: abs(run.due_at.replace(tzinfo=None) - when))
    return sorted(runs[:_MOST_RUNS], key=lambda run: run.due_at)


def runs_of(complaint: Complaint) -> list[PossibleRun]:
    return possible_runs(complaint.stop, complaint.line, complaint.happened_on, complaint.happened_at)


def chosen_run(complaint: Complaint) -> PossibleRun | None:
    return next((run for run in runs_of(complaint) if run.key == complaint.run), None) if complaint.run else None


def _of_service_day(date: datetime.date, stop: Stop, line: Line | None, when: datetime.datetime) -> list[PossibleRun]:
    if _ask_operator is None:
        raise ImproperlyConfigured("No app has said where the operator's report and record are.")
    if (feed := feed_in_force(date)) is None:
        return []
    seconds = service_seconds(date, when.replace(tzinfo=ZoneInfo(feed.timezone)), feed.timezone)
    ids = ids_of(feed)
    if stop.pk not in ids.stop_id or not -FARTHEST_RUN <= seconds <= _LONGEST_SERVICE_DAY:
        return []
    timetable = timetable_of(feed)
    day = timetable.day(date)
    around = day.calls_at(
        timetable.stop_index[ids.stop_id[stop.pk]], seconds - FARTHEST_RUN, seconds + FARTHEST_RUN + 1
    )
    around = around[day.call_public[around]]
    line_of = {int(call): ids.line_pk[timetable.lines[day.run_line[day.call_run[call]]].id] for call in around}
    if not (calls := [call for call, pk in line_of.items() if line is None or pk == line.pk]):
        return []
    lines = Line.objects.defer("geometry").in_bulk(set(line_of.values()))
    here = Q(stop=stop) | Q(stop=None, visit__stop=stop)
    seen = {
        (bus.trip_id, bus.trip_start): bus for bus in Observation.objects.filter(here, visit__date=date, undone=False)
    }
    runs = []
    for call, account in zip(calls, _ask_operator(timetable, day, calls), strict=True):
        run, time = day.call_run[call], int(day.call_departure[call])
        trip_id, trip_start = timetable.trip_ids[day.run_trip[run]], int(day.run_start[run])
        last_stop = timetable.stops[day.call_stop[day.run_calls[run + 1] - 1]].name
        runs.append(
            PossibleRun(
                date=date,
                trip_id=trip_id,
                trip_start=trip_start,
                line=lines[line_of[call]],
                headsign=timetable.trip_headsigns[day.run_trip[run]] or last_stop,
                time=time,
                exact=bool(day.run_exact[run]),
                due_at=moment(date, time, feed.timezone),
                operator=account,
                seen=seen.get((trip_id, trip_start)),
            )
        )
    return runs
