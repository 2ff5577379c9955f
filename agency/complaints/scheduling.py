"""Complaints as planning sees them."""

import datetime
from collections.abc import Mapping, Sequence

from django.db import transaction
from django.utils import timezone

from agency.complaints.states import locked, move, put_back
from agency.complaints.verification import local_zone, shortfall
from agency.core.audit import audit
from agency.lib.clock import HOUR, moment
from agency.models import Visit
from agency.models.complaints import Complaint

_PATIENCE = HOUR  # for a controller who runs late. A report that comes later still checks the complaint.


def to_plan(date: datetime.date) -> list[Complaint]:
    """The complaints that the plan for `date` should meet, most pressing first. This changes nothing."""
    zone = local_zone()
    return [
        complaint
        for complaint in Complaint.objects.waiting().with_places().pressing_first()
        if complaint.is_for_service_day(date)
        and (complaint.visit is None or _lapse(complaint.visit, zone) or _may_move(complaint, complaint.visit, date))
    ]


@transaction.atomic
def record_planning(
    date: datetime.date,
    scheduled: Mapping[int, Visit],
    left_out: Mapping[int, str],
    shifts: Mapping[int, Sequence[int] | None] | None = None,
) -> None:
    """Note what a plan that is being published does for each complaint, by id. Call it after withdrawing visits.

    `shifts` has, for those left out, the start and end of a shift that would reach them.
    """
    zone = local_zone()
    for complaint in locked().waiting().filter(pk__in=[*scheduled, *left_out]):
        held = complaint.visit if complaint.visit and not _lapse(complaint.visit, zone) else None
        if visit := scheduled.get(complaint.pk):
            # The complaint may have been edited since the plan was made, and a replan keeps visits that have passed.
            serves = not _lapse(visit, zone) and not shortfall(complaint, visit)
            if serves and visit != held and (held is None or held.date >= date):
                move(complaint, Complaint.State.SCHEDULED, visit)
        elif held is None:
            if complaint.state == Complaint.State.SCHEDULED:
                put_back(complaint, _lapse(complaint.visit, zone))
            _leave_out(complaint, date, Complaint.Reason(left_out[complaint.pk]), (shifts or {}).get(complaint.pk))
    reopen_lapsed()


def reopen_lapsed() -> None:
    """Open the scheduled complaints whose visit was called off, or has passed with no word from the controller."""
    zone = local_zone()
    scheduled = Complaint.objects.filter(state=Complaint.State.SCHEDULED).select_related("visit")
    if lapsed := [complaint.pk for complaint in scheduled if _lapse(complaint.visit, zone)]:
        with transaction.atomic():
            for complaint in locked().filter(pk__in=lapsed, state=Complaint.State.SCHEDULED):
                if cause := _lapse(complaint.visit, zone):
                    put_back(complaint, cause)


def _may_move(complaint: Complaint, visit: Visit, date: datetime.date) -> bool:
    """A plan for a later day must not hold back a complaint that is urgent, or that would be overdue by then."""
    if visit.status != Visit.Status.PLANNED or visit.date < date:
        return False
    is_pressing = complaint.urgency == Complaint.Urgency.URGENT or (complaint.due_date or visit.date) < visit.date
    return visit.date == date or is_pressing


def _leave_out(
    complaint: Complaint, date: datetime.date, reason: Complaint.Reason, shift: Sequence[int] | None
) -> None:
    is_news = (complaint.left_out_on, complaint.left_out_reason) != (date, reason)
    complaint.left_out_on, complaint.left_out_reason = date, reason
    complaint.left_out_shift = list(shift) if shift else None
    complaint.save(update_fields=["left_out_on", "left_out_reason", "left_out_shift"])
    if is_news:
        audit(None, "left out", complaint, date=date, reason=reason.value)


def _lapse(visit: Visit | None, zone: str) -> str:
    """Why a scheduled visit can no longer be waited for, if so."""
    if visit is None:
        return Visit.Status.WITHDRAWN.value
    if visit.status in (Visit.Status.SKIPPED, Visit.Status.WITHDRAWN):
        return str(visit.status)
    delay = 0 if visit.actual_start is None else max(0, visit.actual_start - visit.start)
    given_up = moment(visit.date, visit.end + delay + _PATIENCE, zone)
    return "unreported" if timezone.now() > given_up else ""
