import datetime
from typing import Any

from django import forms
from django.contrib.auth.models import User
from django.utils.translation import gettext_lazy as _

from agency.models import Stop
from agency.models.complaints import LONGEST_STAY
from routing.models import Pin
from routing.plans.pins import set_pin


class PinForm(forms.Form):
    """One button sends both what to do and the stop: its name is the kind, and its value the stop's id."""

    least_stay = forms.IntegerField(
        label=_("Least stay at a pin, in minutes"), required=False, min_value=0, max_value=LONGEST_STAY
    )
    last_date = forms.DateField(
        label=_("Every day until"),
        required=False,
        widget=forms.DateInput({"type": "date"}, "%Y-%m-%d"),
        help_text=_("Leave it empty for this day alone."),
    )

    def __init__(self, date: datetime.date, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self._date = date

    def clean_last_date(self) -> datetime.date:
        last: datetime.date = self.cleaned_data["last_date"] or self._date
        if last < self._date:
            raise forms.ValidationError(_("The last day is before the first."))
        return last

    def clean(self) -> None:
        kind = next((kind for kind in Pin.Kind.values if kind in self.data), "")
        stop = Stop.objects.filter(gtfs_id=self.data[kind].replace("\0", "")).first() if kind else None
        if stop is None:
            raise forms.ValidationError(_("Choose a stop to pin or to ban."))
        self.cleaned_data |= {"kind": kind, "stop": stop, "least_stay": self.cleaned_data.get("least_stay") or 0}

    def save(self, user: User) -> Pin:
        return set_pin(Pin(first_date=self._date, created_by=user, **self.cleaned_data))
