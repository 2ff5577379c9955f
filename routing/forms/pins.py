import datetime
from typing import Any

from django import forms
from django.contrib.auth.models import User
from django.utils.translation import gettext_lazy as _

from agency.errors import InputError
from agency.forms.timing import TimedForm
from agency.models.complaints import LONGEST_STAY
from agency.network.identity import stop_with_id
from routing.models import Pin
from routing.plans.pins import check_pin, set_pin


class PinForm(TimedForm):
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
        stop = stop_with_id(self.data[kind].replace("\0", ""), self._date) if kind else None
        if stop is None:
            raise forms.ValidationError(_("Choose a stop to pin or to ban."))
        self.cleaned_data |= {"kind": kind, "stop": stop, "least_stay": self.cleaned_data.get("least_stay") or 0}
        if not self.errors:
            try:
                check_pin(Pin(first_date=self._date, **self.cleaned_data))
            except InputError as error:
                raise forms.ValidationError(str(error)) from error

    def save(self, user: User) -> Pin:
        return set_pin(Pin(first_date=self._date, created_by=user, **self.cleaned_data))
