"""Ways to narrow a list of plans, for the page and the API alike."""

import django_filters
from django import forms
from django.utils.translation import gettext_lazy as _

from routing.models import Plan

_DATE = forms.DateInput({"type": "date"})


class PlanFilter(django_filters.FilterSet):
    date = django_filters.DateFilter(label=_("Date"))
    date_from = django_filters.DateFilter("date", "gte", label=_("From"), widget=_DATE)
    date_to = django_filters.DateFilter("date", "lte", label=_("To"), widget=_DATE)
    status = django_filters.ChoiceFilter(choices=Plan.Status.choices, label=_("Status"), empty_label=_("Any"))
