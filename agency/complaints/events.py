"""A complaint's audit trail, in words."""

import datetime
from dataclasses import dataclass
from typing import Any

from django.utils.formats import date_format
from django.utils.text import capfirst
from django.utils.translation import gettext_lazy as _

from agency.core.audit import trail_of
from agency.models import AuditEntry
from agency.models.complaints import Complaint
from agency.models.timing import days_in_words

_ACTIONS = {
    "logged": _("Logged"),
    "imported": _("Imported from %(file)s"),
    "edited": _("Edited"),
    "scheduled": _("Scheduled for %(date)s at %(stop)s"),
    "left out": _("Left out of the plan for %(date)s"),
    "checked": _("Checked by the visit of %(date)s at %(stop)s"),
    "closed": _("Closed"),
    "reopened": _("Reopened"),
    "chose the run": _("Taken to be about line %(line)s, due at %(due)s"),
    "merged": _("Merged into #%(into)s"),
    "took in": _("#%(duplicate)s was merged into it"),
    "changed the caller": _("The caller's name or contact was changed"),
    "erased the caller": _("The caller's name and contact were erased"),
    "replied": _("The caller was given a reply"),
    "emailed the reply": _("A reply was sent by email"),
}
_CAUSES = {
    "skipped": _("The controller skipped the visit."),
    "withdrawn": _("The visit was taken out of the plan."),
    "unreported": _("The visit's time passed with no report from the controller."),
    "too_short": _("The visit was too short."),
    "no_run": _("No run was due while the controller was there."),
    "wrong_time": _("The controller did not hold the stop around the run that it names."),
    "own_bus": _("The only run that could check it was the controller's own bus."),
    "incomplete": _("The controller did not record every bus."),
    "undone": _("The report of the visit was taken back."),
    "edited": _("Its visit does not meet it as it now stands."),
}


@dataclass(frozen=True)
class Event:
    at: datetime.datetime
    user: str  # empty where Stopcheck acted by itself
    action: str
    summary: str
    details: list[str]


def history_of(complaint: Complaint) -> list[Event]:
    """Who did what, latest first."""
    return [Event(e.at, e.username, e.action, _summary(e), _details(e.detail)) for e in trail_of(complaint)]


def _summary(entry: AuditEntry) -> str:
    facts = entry.detail | {"date": _day(entry.detail.get("date"))}
    return str(_ACTIONS[entry.action]) % facts if entry.action in _ACTIONS else entry.action


def _details(detail: dict[str, Any]) -> list[str]:
    details = [
        _CAUSES.get(detail.get("cause", "")),
        dict(Complaint.Reason.choices).get(detail.get("reason", "")),
        dict(Complaint.Verdict.choices).get(detail.get("verdict", "")),
        *(_change(name, *values) for name, values in sorted(detail.get("changes", {}).items())),
        detail.get("note"),
    ]
    return [str(line) for line in details if line]


def _change(name: str, before: Any, after: Any) -> str:
    field: Any = Complaint._meta.get_field(name)
    in_words: Any = {"due_date": _day, "happened_on": _day, "weekdays": days_in_words}.get(name)
    shown = [in_words(value) if in_words else dict(field.flatchoices).get(value, value) for value in (before, after)]
    return f"{capfirst(field.verbose_name)}: {shown[0] or '–'} → {shown[1] or '–'}"


def _day(iso: str | None) -> str:
    return date_format(datetime.date.fromisoformat(iso), "D j M Y") if iso else ""
