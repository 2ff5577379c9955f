"""What the operator's report and record say of the runs that a caller may have meant."""

import math
from collections.abc import Sequence
from dataclasses import replace

from agency.complaints.runs import OperatorAccount, Recorded, Reported
from agency.gtfs import ServiceDay, Timetable
from agency.network.contracted_lines import lines_outside_contract
from agency.network.feeds import feed_in_force
from contracts.checking.runs import Run, RunKey, describe_run
from contracts.models.reports import ReportPeriod, ReportRow
from contracts.records.days import DayRecord, record_for
from contracts.reports.store import runs_reported


def operator_says(timetable: Timetable, day: ServiceDay, calls: Sequence[int]) -> list[OperatorAccount]:
    """An account for each of these calls of the day. An admission counts here even if it came after closing."""
    cancelled, record = runs_reported(day.date), record_for(day.date, timetable, day)
    periods = ReportPeriod.objects.filter(in_force=True, month=day.date.replace(day=1)).select_related("report")
    have_reported = {period.operator_id for period in periods if not period.report.may_leave_out(day.date)}
    outside = lines_outside_contract(feed_in_force(day.date))
    accounts = []
    for call in calls:
        run = describe_run(timetable, day, int(day.call_run[call]))
        report = Reported.OUTSIDE if run.line_id in outside else _reported(run, cancelled, have_reported)
        accounts.append(replace(_recorded(record, day, call), report=report))
    return accounts


def _reported(run: Run, cancelled: dict[RunKey, ReportRow], have_reported: set[str]) -> Reported:
    if (row := cancelled.get(run.key)) and not row.twins:
        return Reported.CANCELLED
    if any(run.key.trip_id in row.trip_ids and run.key.start == key.start for key, row in cancelled.items()):
        return Reported.PERHAPS
    return Reported.NOT_CANCELLED if run.operator_id in have_reported else Reported.NO_REPORT


def _recorded(record: DayRecord | None, day: ServiceDay, call: int) -> OperatorAccount:
    if record is None:
        return OperatorAccount()
    run = int(day.call_run[call])
    account = OperatorAccount(vehicle=str(record.run_vehicle[run] or ""))
    if record.run_cancelled[run]:
        return replace(account, record=Recorded.CANCELLED)
    if record.call_skipped[call]:
        return replace(account, record=Recorded.SKIPPED)
    if not math.isnan(time := float(record.call_time[call])):
        return replace(account, record=Recorded.PASSED, time=round(time), time_estimated=not record.call_recorded[call])
    if record.run_claimed[run] or record.run_traced[run]:
        return replace(account, record=Recorded.RAN)
    return replace(account, record=Recorded.ABSENT if record.run_covered[run] else Recorded.NO_RECORD)
