from itertools import product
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
from agency.staff.roster import MOST_PARTS, Hours, Week, accounts_for, check_room_for, set_week, week_faults, week_of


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
    """A controller, with a start and an end for each weekday, and for the second part of a split shift."""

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
            self._add_part(_names(weekday, 0), day)
            self._add_part(_names(weekday, 1), format_lazy(_("{day}, second part,"), day=day))
        for weekday, parts in week_of(self.instance.shifts.all() if self.instance.pk else ()).items():
            for part, hours in enumerate(parts):
                self.initial.update(zip(_names(weekday, part), hours, strict=True))

    def _add_part(self, names: list[str], title: Any) -> None:
        *times, rest = names
        for name, label in zip(times, (_("from"), _("until"), _("may start as late as")), strict=True):
            self.fields[name] = forms.TimeField(
                label=format_lazy("{} {}", title, label),
                required=False,
                widget=forms.TimeInput(format="%H:%M", attrs={"type": "time"}),
            )
        self.fields[rest] = forms.IntegerField(
            label=format_lazy("{} {}", title, _("break, in minutes")),
            required=False,
            min_value=0,
            widget=forms.NumberInput(attrs={"placeholder": _("usual")}),
        )

    def days(self) -> list[tuple[Any, list[forms.BoundField], list[forms.BoundField], bool]]:
        """Each weekday's name, the fields of its two parts, and whether the second is in use."""
        days = []
        for weekday, day in WEEKDAYS.items():
            first, second = ([self[name] for name in _names(weekday, part)] for part in range(MOST_PARTS))
            days.append((day, first, second, any(field.value() or field.errors for field in second)))
        return days

    def clean_active(self) -> bool:
        if active := bool(self.cleaned_data["active"]):
            try:
                check_room_for(self.instance)
            except InputError as error:
                raise forms.ValidationError(str(error)) from error
        return active

    def clean(self) -> None:
        super().clean()
        for (weekday, day), part in product(WEEKDAYS.items(), range(MOST_PARTS)):
            missing = [name for name in _names(weekday, part)[:2] if self.cleaned_data.get(name) is None]
            if len(missing) == 1 and missing[0] not in self.errors:
                self.add_error(missing[0], _("%(day)s: give both times, or neither for a day off.") % {"day": day})
        for weekday, fault in week_faults(self._week()).items():
            self.add_error(f"end_{weekday}", fault)

    @transaction.atomic
    def save_with_week(self) -> Controller:
        self.instance.is_stand_in = False
        controller = self.save()
        set_week(controller, self._week())
        return controller

    def _week(self) -> Week:
        week: dict[int, list[Hours]] = {}
        for weekday, part in product(WEEKDAYS, range(MOST_PARTS)):
            start, end, latest, rest = (self.cleaned_data.get(name) for name in _names(weekday, part))
            if start is not None and end is not None:
                week.setdefault(weekday, []).append(Hours(start, end, latest, rest))
        return week


def _names(weekday: int, part: int) -> list[str]:
    """The fields of one part of a weekday's shift, in the order of `Hours`."""
    prefix = "second_" if part else ""
    return [f"{prefix}{edge}_{weekday}" for edge in ("start", "end", "latest", "break")]
