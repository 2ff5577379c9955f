from typing import Any, cast

from django import forms
from django.contrib.auth.models import User
from django.db import transaction
from django.utils.dates import WEEKDAYS
from django.utils.text import format_lazy
from django.utils.translation import gettext_lazy as _

from agency.errors import InputError
from agency.models import Controller, Office
from agency.staff.office import check_office_place
from agency.staff.roster import Hours, Week, accounts_for, check_room_for, set_week, week_faults


class DegreesField(forms.FloatField):
    """Takes a decimal comma as well as a point, since a coordinate has no thousands."""

    widget = forms.TextInput(attrs={"autocomplete": "off"})

    def to_python(self, value: Any) -> Any:
        return super().to_python(value.replace(",", ".") if isinstance(value, str) else value)


class OfficeForm(forms.ModelForm[Office]):
    class Meta:
        model = Office
        fields = ["name", "lat", "lon"]
        field_classes = {"lat": DegreesField, "lon": DegreesField}
        labels = {"name": _("Name (optional)")}

    def clean(self) -> None:
        super().clean()
        lat, lon = self.cleaned_data.get("lat"), self.cleaned_data.get("lon")
        if lat is not None and lon is not None and abs(lat) <= 90 and abs(lon) <= 180:
            try:
                check_office_place(lat, lon)
            except InputError as error:
                self.add_error(None, str(error))


class ControllerForm(forms.ModelForm[Controller]):
    """A controller, with a start and an end for each weekday."""

    class Meta:
        model = Controller
        fields = ["name", "user", "active"]
        help_texts = {
            "user": _("With it they see their own route. Only accounts with the controller role are listed."),
            "active": _("Only active controllers are given routes. Past visits are kept either way."),
        }

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        account = cast("forms.ModelChoiceField[User]", self.fields["user"])
        account.queryset, account.empty_label = accounts_for(self.instance), _("No account")
        for weekday, day in WEEKDAYS.items():
            for edge, label in (("start", _("from")), ("end", _("until")), ("latest", _("may start as late as"))):
                self.fields[f"{edge}_{weekday}"] = forms.TimeField(
                    label=format_lazy("{} {}", day, label),
                    required=False,
                    widget=forms.TimeInput(format="%H:%M", attrs={"type": "time"}),
                )
        for shift in self.instance.shifts.all() if self.instance.pk else ():
            self.initial.update(zip(_names(shift.weekday), Hours.of(shift), strict=True))

    def days(self) -> list[tuple[Any, list[forms.BoundField]]]:
        return [(day, [self[name] for name in _names(weekday)]) for weekday, day in WEEKDAYS.items()]

    def clean_active(self) -> bool:
        if active := bool(self.cleaned_data["active"]):
            try:
                check_room_for(self.instance)
            except InputError as error:
                raise forms.ValidationError(str(error)) from error
        return active

    def clean(self) -> None:
        super().clean()
        for weekday, day in WEEKDAYS.items():
            times = {name: self.cleaned_data.get(name) for name in (f"start_{weekday}", f"end_{weekday}")}
            missing = [name for name, time in times.items() if time is None]
            if len(missing) == 1 and missing[0] not in self.errors:
                self.add_error(missing[0], _("%(day)s: give both times, or neither for a day off.") % {"day": day})
        for weekday, fault in week_faults(self._week()).items():
            self.add_error(f"end_{weekday}", fault)

    @transaction.atomic
    def save_with_week(self) -> Controller:
        controller = self.save()
        set_week(controller, self._week())
        return controller

    def _week(self) -> Week:
        typed = self.cleaned_data
        days = {weekday: [typed.get(name) for name in _names(weekday)] for weekday in WEEKDAYS}
        return {weekday: Hours(start, end, latest) for weekday, (start, end, latest) in days.items() if start and end}


def _names(weekday: int) -> list[str]:
    return [f"{edge}_{weekday}" for edge in ("start", "end", "latest")]
