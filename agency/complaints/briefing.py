"""What a controller is told of a complaint."""

from collections.abc import Iterable
from typing import TypedDict

from django.utils.translation import gettext_lazy as _

from agency.models.complaints import Complaint

_LOOK_FOR = {
    Complaint.Category.MISSING: _("See whether every bus comes."),
    Complaint.Category.LATE: _("Record exactly when each bus passes."),
    Complaint.Category.EARLY: _("See whether a bus leaves before its time."),
    Complaint.Category.DID_NOT_STOP: _("See whether each bus stops for those who are waiting."),
    Complaint.Category.CROWDING: _("See how full each bus is, and whether anyone is left behind."),
    Complaint.Category.CLEANLINESS: _("Rate how clean each bus is."),
    Complaint.Category.CONDUCT: _("Rate how the driver treats passengers."),
    Complaint.Category.ACCESSIBILITY: _("See whether a wheelchair or a pushchair could board."),
}
_ANYTHING = _("Record every bus, and note anything unusual.")


class Briefing(TypedDict):
    id: int
    title: str
    look_for: str
    line: str  # each of these is empty where the complaint names none
    stop: str
    time: str
    vehicle: str


def briefings(complaint_ids: Iterable[int]) -> dict[int, Briefing]:
    """By complaint, in the active language. The note is left out, since it may say who called."""
    return {
        complaint.pk: Briefing(
            id=complaint.pk,
            title=complaint.title,
            look_for=str(_LOOK_FOR.get(Complaint.Category(complaint.category), _ANYTHING)),
            line=complaint.line.name if complaint.line else "",
            stop=complaint.stop.name if complaint.stop else "",
            time=complaint.hours,
            vehicle=complaint.vehicle,
        )
        for complaint in Complaint.objects.with_places().filter(pk__in=list(complaint_ids))
    }
