"""The words of the audit trail, which stores them in English."""

from django.utils.dates import WEEKDAYS
from django.utils.translation import gettext_lazy as _
from django.utils.translation import pgettext_lazy

from agency.staff.changes import WEEKDAY_KEYS

# bin/translate finds the verbs that are written out in a call of `audit`. These reach it in a variable.
OTHER_VERBS = [
    pgettext_lazy("audit trail", "adopted a calibration"),
    pgettext_lazy("audit trail", "backdated"),
    pgettext_lazy("audit trail", "checked"),
    pgettext_lazy("audit trail", "closed"),
    pgettext_lazy("audit trail", "confirmed"),
    pgettext_lazy("audit trail", "dismissed"),
    pgettext_lazy("audit trail", "ended"),
    pgettext_lazy("audit trail", "lapsed"),
    pgettext_lazy("audit trail", "loaded Bologna's figures"),
    pgettext_lazy("audit trail", "refitted the return on spending"),
    pgettext_lazy("audit trail", "reset"),
    pgettext_lazy("audit trail", "restored"),
    pgettext_lazy("audit trail", "resumed"),
    pgettext_lazy("audit trail", "scheduled"),
    pgettext_lazy("audit trail", "set limits"),
    pgettext_lazy("audit trail", "skipped"),
    pgettext_lazy("audit trail", "started"),
]

# The details that are not a field of their record.
DETAILS = {
    "account": _("Account"),
    "address": _("Address"),
    "after": _("After"),
    "answers": _("Answers"),
    "before": _("Before"),
    "cause": _("Cause"),
    "date": _("Date"),
    "due": _("Due"),
    "duplicate": _("Duplicate"),
    "email": _("Email"),
    "file": _("File"),
    "finding": _("Finding"),
    "findings": _("Findings"),
    "into": _("Merged into"),
    "late": _("Came after closing"),
    "months": _("Months"),
    "months_with_statements": _("Months with statements"),
    "note": _("Note"),
    "notice": _("Notice"),
    "on_paper": _("On paper"),
    "other": _("Other"),
    "queries": _("Queries"),
    "reason": _("Reason"),
    "roles": _("Roles"),
    "routes": _("Routes in the feed"),
    "runs": _("Runs"),
    "sha256": "SHA-256",
    "trip_id": "trip_id",
    "trip_start": _("Start of the run"),
    **dict(zip(WEEKDAY_KEYS, WEEKDAYS.values(), strict=True)),
}
