import datetime
from typing import Any, TypeVar, cast

from django import forms
from django.db import transaction
from django.db.models import Model, Q
from django.utils.translation import gettext_lazy as _

from agency.errors import InputError
from agency.models import Controller
from agency.models.absences import Absence, Holiday, OneOffShift
from agency.staff.roster import Hours, check_one_off_shift, day_fault, weekly_as_one_off

Row = TypeVar("Row", bound=Model)

_DATE = forms.DateInput({"type": "date"}, "%Y-%m-%d")
_TIME = forms.TimeInput({"type": "time"}, "%H:%M")


class _RosterForm(forms.ModelForm[Row]):
    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        if field := cast("forms.ModelChoiceField[Controller] | None", self.fields.get("controller")):
            field.queryset = Controller.objects.filter(
                Q(active=True) | Q(pk=self.instance.serializable_value("controller"))
            )
            field.empty_label = _("Choose a controller")


class _PeriodForm(_RosterForm[Row]):
    last_date = forms.DateField(
        label=_("Last day"), required=False, widget=_DATE, help_text=_("Leave it empty for a single day.")
    )

    def clean_last_date(self) -> datetime.date | None:
        return cast(datetime.date | None, self.cleaned_data["last_date"] or self.cleaned_data.get("first_date"))


class AbsenceForm(_PeriodForm[Absence]):
    class Meta:
        model = Absence
        fields = ["controller", "first_date", "last_date", "from_time", "note"]
        widgets = {"first_date": _DATE, "from_time": _TIME}


class HolidayForm(_PeriodForm[Holiday]):
    class Meta:
        model = Holiday
        fields = ["name", "first_date", "last_date"]
        widgets = {"first_date": _DATE}


class OneOffShiftForm(_RosterForm[OneOffShift]):
    keep_weekly = forms.BooleanField(
        label=_("Keep that day's weekly shift too"), required=False, help_text=_("The two then make a split shift.")
    )

    class Meta:
        model = OneOffShift
        fields = ["controller", "date", "start", "end", "latest_start", "break_minutes"]
        widgets = {"date": _DATE, "start": _TIME, "end": _TIME, "latest_start": _TIME}

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self._weekly: list[OneOffShift] = []
        if self.instance.pk:
            del self.fields["keep_weekly"]

    def clean(self) -> None:
        keep_weekly = self.cleaned_data.pop("keep_weekly", False)
        if not self.errors:
            shift = OneOffShift(pk=self.instance.pk, **self.cleaned_data)
            try:
                check_one_off_shift(shift)
            except InputError as error:
                self.cleaned_data.pop("date")  # or the database's own wording of a clash would follow
                self.add_error("date", str(error))
                return
            self._weekly = weekly_as_one_off(shift.controller, shift.date) if keep_weekly else []
            if fault := day_fault([Hours.of(part) for part in (shift, *self._weekly)]):
                self.add_error("keep_weekly", _("The weekly shift cannot be kept: %(fault)s") % {"fault": fault})

    @transaction.atomic
    def save(self, commit: bool = True) -> OneOffShift:
        OneOffShift.objects.bulk_create(self._weekly)
        return super().save(commit)
