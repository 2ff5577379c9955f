"""The audit trail of every kind of record, laid out for reading."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Any, NamedTuple

from django.apps import apps
from django.db.models import DecimalField, Field
from django.urls import reverse
from django.utils import timezone
from django.utils.functional import Promise
from django.utils.text import capfirst
from django.utils.translation import gettext, pgettext
from django.utils.translation import gettext_lazy as _
from django_stubs_ext import StrOrPromise

from agency.core.languages import with_local_marks
from agency.core.roles import Role
from agency.core.stored_text import in_readers_language
from agency.lib.clock import format_time
from agency.lib.i18n import figure
from agency.models import AuditEntry
from agency.staff.changes import WEEKDAY_KEYS
from contracts.models.findings import Finding
from stopcheck.accounts.trail_words import DETAILS


class Kind(NamedTuple):
    label: StrOrPromise
    route: str = ""  # of its page, for those that go by their number and are never deleted


KINDS = {
    "agency.complaint": Kind(_("Complaint"), "complaint"),
    "agency.visit": Kind(_("Visit"), "visit"),
    "agency.observation": Kind(_("Observation")),
    "contracts.report": Kind(_("Report"), "report"),
    "contracts.finding": Kind(_("Finding"), "finding"),
    "contracts.statement": Kind(_("Statement")),
    "contracts.contract": Kind(_("Contract terms")),
    "contracts.scenario": Kind(_("Scenario")),
    "agency.operator": Kind(_("Operator")),
    "agency.office": Kind(_("Office")),
    "agency.controller": Kind(_("Controller")),
    "agency.absence": Kind(_("Absence")),
    "agency.holiday": Kind(_("Holiday")),
    "agency.oneoffshift": Kind(_("One-off shift")),
    "agency.line": Kind(_("Line")),
    "agency.complaintsettings": Kind(_("Settings for complaints")),
    "contracts.recordimport": Kind(_("Operator's record")),
    "contracts.notice": Kind(_("Notice")),
    "contracts.rejectedexcuse": Kind(_("Rejected excuse")),
    "routing.partedstops": Kind(_("Parted stops")),
    "auth.user": Kind(_("Account"), "user"),
    "stopcheck.token": Kind(_("API token")),
    "stopcheck.sitesettings": Kind(_("Sign-in rules")),
    "routing.planningsettings": Kind(_("Planning settings")),
}
FOR_ADMINISTRATORS = ("auth.user", "stopcheck.token", "stopcheck.sitesettings")

_FROM_THE_STREET = ("agency.visit", "agency.observation")  # their details are the changes themselves
_NAMED_BY_STOPCHECK = (
    "agency.complaintsettings",
    "contracts.contract",
    "routing.planningsettings",
    "stopcheck.sitesettings",
)
_CHOICES = {
    "after": Finding.State.choices,
    "before": Finding.State.choices,
    "roles": Role.choices,
    "second_factor_roles": Role.choices,
}
_SERVICE_TIMES = ("time", "trip_start", "actual_start", "actual_end")
_NOT_FOR_READING = ("evidence", "line_id", "direction", "visit")


@dataclass(frozen=True)
class Row:
    entry: AuditEntry
    kind: StrOrPromise
    subject: str
    url: str
    action: str
    details: list[tuple[str, str]]


def row_of(entry: AuditEntry) -> Row:
    kind = KINDS.get(entry.subject_type, Kind(entry.subject_type))
    url = reverse(kind.route, args=[entry.subject_id]) if kind.route else ""
    subject = in_readers_language(entry.subject) if entry.subject_type in _NAMED_BY_STOPCHECK else entry.subject
    return Row(entry, kind.label, subject, url, pgettext("audit trail", entry.action), _details(entry))


def table_of(entries: Iterable[AuditEntry]) -> Iterator[list[object]]:
    """A header, then a row for each entry."""
    yield [_("When"), _("Who"), _("Kind"), _("Record"), _("What was done"), _("Details")]
    for row in map(row_of, entries):
        details = "; ".join(f"{label}: {value}" for label, value in row.details)
        when = timezone.localtime(row.entry.at).isoformat(timespec="seconds")
        yield [when, row.entry.username, row.kind, row.subject, row.action, details]


def _details(entry: AuditEntry) -> list[tuple[str, str]]:
    facts = dict(entry.detail)
    changes = facts.pop("changes", {})
    if entry.subject_type in _FROM_THE_STREET and entry.action != "recorded":
        changes, facts = facts, {}
    fields = apps.get_model(entry.subject_type)._meta.fields if entry.subject_type in KINDS else ()
    labels = DETAILS | {field.name: field.verbose_name for field in fields if _has_label(field)}
    choices = _CHOICES | {field.name: field.flatchoices for field in fields if field.choices}
    decimals = {field.name for field in fields if isinstance(field, DecimalField)}  # which JSON keeps as text

    def show(name: str, value: Any) -> str:
        text = _value(name, value, dict(choices.get(name, ())))
        return with_local_marks(text) if name in decimals and isinstance(value, str) else text

    shown = {name: f"{show(name, old)} → {show(name, new)}" for name, (old, new) in sorted(changes.items())}
    shown |= {name: show(name, value) for name, value in facts.items() if value and name not in _NOT_FOR_READING}
    return [(capfirst(str(labels.get(name, name.replace("_", " ")))), value) for name, value in shown.items()]


def _has_label(field: "Field[Any, Any]") -> bool:
    """Django makes one up from the field's name otherwise, and that is never translated."""
    return isinstance(field.verbose_name, Promise)


def _value(name: str, value: Any, choices: dict[Any, StrOrPromise]) -> str:
    if value in (None, "", []):
        return "–"
    if isinstance(value, bool):
        return gettext("Yes") if value else gettext("No")
    if isinstance(value, list):
        return ", ".join(_value(name, each, choices) for each in value)
    if name in WEEKDAY_KEYS:
        return _hours(value)
    if isinstance(value, int) and name in _SERVICE_TIMES:
        return format_time(value)
    if isinstance(value, int | str) and value in choices:
        return str(choices[value])
    return figure(value, ".8g") if isinstance(value, float) else str(value)


def _hours(shift: dict[str, Any]) -> str:
    """JSON keeps a time as 09:00:00."""
    terms = []
    if shift["latest_start"]:
        terms.append(gettext("starts by %(time)s") % {"time": shift["latest_start"][:5]})
    if shift["break_minutes"] is not None:
        terms.append(gettext("%(minutes)s min break") % {"minutes": shift["break_minutes"]})
    return f"{shift['start'][:5]}–{shift['end'][:5]}" + (f" ({', '.join(terms)})" if terms else "")
