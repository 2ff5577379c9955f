"""The fields in which a complaint or a pin names its time and days."""

import datetime
from typing import Any

from django import forms
from django.utils.dates import WEEKDAYS_ABBR
from django.utils.translation import gettext_lazy as _

TIMING_FIELDS = ("time_from", "time_to", "weekdays")


class ClockField(forms.TimeField):
    def __init__(self, **options: Any) -> None:
        super().__init__(required=False, widget=forms.TimeInput({"type": "time"}, "%H:%M"), **options)


class TimedForm(forms.Form):
    """Its cleaned values are those of `agency.models.timing.Timed`."""

    time_from = ClockField(label=_("At, or from"))
    time_to = ClockField(label=_("Until"))
    weekdays = forms.TypedMultipleChoiceField(
        label=_("Only on"),
        required=False,
        choices=list(WEEKDAYS_ABBR.items()),
        coerce=int,
        widget=forms.CheckboxSelectMultiple,
    )

    def clean_time_to(self) -> datetime.time | None:
        until: datetime.time | None = self.cleaned_data["time_to"]
        if until is not None and self.cleaned_data.get("time_from") is None and "time_from" not in self.errors:
            raise forms.ValidationError(_("Give the time at which the span starts too."))
        return until

    def clean_weekdays(self) -> list[int]:
        return sorted(set(self.cleaned_data["weekdays"]))
