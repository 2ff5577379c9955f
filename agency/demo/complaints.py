"""Generated complaints for the demo city: a few, on busy lines near the office, so that any plan can meet them."""

import datetime

from django.db import transaction
from django.utils.translation import gettext as _

from agency.complaints.actions import close, log
from agency.complaints.verification import local_zone, review_visit
from agency.core.audit import trail_of
from agency.lib.clock import moment
from agency.models import Line, Office, Stop, Visit
from agency.models.complaints import Complaint
from agency.network.feeds import current_feed, today
from agency.network.search import stops_near

_METRES = 2500
_APART = 8  # places in the list of stops by distance, so that no two are the same corner


@transaction.atomic
def add_open_examples() -> None:
    office = Office.load()
    if not office.pk or Complaint.objects.exists():
        return
    busiest = list(Line.objects.order_by("-daily_runs", "position")[:4])
    if not busiest:
        return
    examples = [
        (Complaint.Category.MISSING, 3, 2, _("Waited 25 minutes, and then two buses came together.")),
        (Complaint.Category.DID_NOT_STOP, 2, 7, _("The bus drove past although people were signalling.")),
    ]
    for line, (category, urgency, days, note) in zip(busiest, examples, strict=False):
        if stops := list(stops_near(Stop.objects.filter(lines=line), office.lat, office.lon, _METRES)[:_APART]):
            due_date = today() + datetime.timedelta(days)
            _log(note, stop=stops[-1], line=line, category=category, urgency=urgency, due_date=due_date)
    _log(_("Too full to board on several mornings."), line=busiest[-1], category=Complaint.Category.CROWDING)


@transaction.atomic
def add_checked_examples() -> None:
    """Add a checked complaint and a closed one, behind two visits of the demo's generated past."""
    feed = current_feed()
    if not (feed and feed.is_demo) or Complaint.objects.filter(source_key__startswith="demo:").exists():
        return
    examples = [
        (Complaint.Category.LATE, _("Late nearly every day this month."), ""),
        (Complaint.Category.EARLY, _("It pulled away as I reached the door."), _("Answered, and told the operator.")),
    ]
    made = Visit.objects.filter(status=Visit.Status.MADE, observations__line__isnull=False).distinct()
    for visit, (category, note, outcome) in zip(made[:10:9], examples, strict=False):
        logged_at = moment(visit.date, visit.start, local_zone()) - datetime.timedelta(days=2)
        line = Line.objects.filter(observations__visit=visit).first()
        dated = {"logged_at": logged_at, "source_key": f"demo:{visit.pk}"}
        complaint = _log(note, stop=visit.stop, line=line, category=category, **dated)
        review_visit(visit)
        trail_of(complaint).filter(action="logged").update(at=logged_at)
        trail_of(complaint).filter(action="checked").update(at=moment(visit.date, visit.end, local_zone()))
        if outcome:
            close(complaint, None, _generated(outcome))


def _log(note: str, **fields: object) -> Complaint:
    return log(None, file="", note=_generated(note), **fields)


def _generated(text: str) -> str:
    return _("%(text)s (Generated example.)") % {"text": text}
