import datetime
from typing import Any

from django import forms
from django.contrib.auth.models import User
from django.core.paginator import Paginator
from django.core.validators import MaxValueValidator, MinValueValidator
from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.utils import timezone
from django.utils.translation import gettext_lazy as _
from django.views.decorators.http import require_safe

from agency.core.responses import download
from agency.core.roles import Role, allow, has_role
from agency.models import AuditEntry
from agency.spreadsheets import CSV_TYPE, write_csv
from stopcheck.accounts.trail import FOR_ADMINISTRATORS, KINDS, row_of, table_of

PAGE_SIZE = 50
_BY_ITSELF = "*"  # no username holds it


def _day_field(label: Any) -> forms.DateField:
    years = [MinValueValidator(datetime.date(2000, 1, 1)), MaxValueValidator(datetime.date(2999, 12, 31))]
    return forms.DateField(label=label, required=False, validators=years, widget=forms.DateInput({"type": "date"}))


class TrailFilterForm(forms.Form):
    q = forms.CharField(label=_("Record"), required=False, max_length=200, widget=forms.SearchInput)
    kind = forms.ChoiceField(label=_("Kind"), required=False)
    who = forms.ChoiceField(label=_("Who"), required=False)
    date_from = _day_field(_("From"))
    date_to = _day_field(_("To"))

    def __init__(self, *args: Any, hidden: tuple[str, ...]) -> None:
        super().__init__(*args)
        fields: Any = self.fields
        kinds = [(name, kind.label) for name, kind in KINDS.items() if name not in hidden]
        names = [(name, name) for name in User.objects.order_by("username").values_list("username", flat=True)]
        fields["kind"].choices = [("", _("All")), *kinds]
        fields["who"].choices = [("", _("Anyone")), (_BY_ITSELF, _("Stopcheck itself")), *names]

    def narrow(self, entries: QuerySet[AuditEntry]) -> QuerySet[AuditEntry]:
        if not self.is_valid():
            return entries.none()
        asked = self.cleaned_data
        lookups = {
            "subject__icontains": asked["q"],
            "subject_type": asked["kind"],
            "at__gte": asked["date_from"] and _midnight(asked["date_from"]),
            "at__lt": asked["date_to"] and _midnight(asked["date_to"] + datetime.timedelta(days=1)),
        }
        entries = entries.filter(**{lookup: value for lookup, value in lookups.items() if value})
        return entries.filter(username=asked["who"].strip(_BY_ITSELF)) if asked["who"] else entries


@require_safe
@allow(Role.MANAGER)
def audit_trail(request: HttpRequest) -> HttpResponse:
    form, entries = _asked_for(request)
    page = Paginator(entries, PAGE_SIZE).get_page(request.GET.get("page"))
    return render(request, "audit/trail.html", {"form": form, "page_obj": page, "rows": list(map(row_of, page))})


@require_safe
@allow(Role.MANAGER)
def export(request: HttpRequest) -> HttpResponse:
    """Every entry that the page's filters let through, as CSV."""
    _form, entries = _asked_for(request)
    return download(write_csv(table_of(entries.iterator())), "audit-trail.csv", CSV_TYPE)


def _asked_for(request: HttpRequest) -> tuple[TrailFilterForm, QuerySet[AuditEntry]]:
    hidden = () if has_role(request.user, Role.ADMINISTRATOR) else FOR_ADMINISTRATORS
    form = TrailFilterForm(request.GET, hidden=hidden)
    return form, form.narrow(AuditEntry.objects.exclude(subject_type__in=hidden))


def _midnight(date: datetime.date) -> datetime.datetime:
    return datetime.datetime.combine(date, datetime.time(), timezone.get_current_timezone())
