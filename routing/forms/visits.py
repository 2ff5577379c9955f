from django import forms
from django.db.models import Q
from django.utils.translation import gettext_lazy as _

from agency.models import Controller, Line, Stop, Visit
from agency.models.visits import VisitQuerySet
from agency.network.feeds import today
from agency.network.search import search_stops

UNREPORTED = "unreported"


def unreported() -> Q:
    """Visits of past days that nobody ended or skipped."""
    return Q(date__lt=today(), status__in=[Visit.Status.PLANNED, Visit.Status.STARTED])


class VisitFilterForm(forms.Form):
    q = forms.CharField(label=_("Stop"), required=False, max_length=200, widget=forms.SearchInput)
    date = forms.DateField(label=_("Date"), required=False, widget=forms.DateInput({"type": "date"}))
    line = forms.ModelChoiceField(Line.objects.defer("geometry"), label=_("Line"), required=False, empty_label=_("All"))
    controller = forms.ModelChoiceField(
        Controller.objects.all(), label=_("Controller"), required=False, empty_label=_("All")
    )
    status = forms.ChoiceField(
        label=_("Status"),
        required=False,
        choices=[("", _("All but withdrawn")), (UNREPORTED, _("Waiting for a report")), *Visit.Status.choices],
    )

    def narrow(self, visits: VisitQuerySet) -> VisitQuerySet:
        if not self.is_valid():
            return visits.none()
        data = self.cleaned_data
        fields = {"date": data["date"], "lines": data["line"], "controller": data["controller"]}
        visits = visits.filter(**{name: value for name, value in fields.items() if value})
        if data["q"]:
            visits = visits.filter(stop__in=search_stops(Stop.objects.all(), data["q"]).values("pk"))
        if data["status"] == UNREPORTED:
            return visits.filter(unreported())
        return visits.filter(status=data["status"]) if data["status"] else visits.not_withdrawn()
