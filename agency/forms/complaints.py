import datetime
import uuid
from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from agency.complaints.actions import check_place
from agency.complaints.callers import CALLER_FIELDS
from agency.complaints.references import check_reference, source_key
from agency.errors import InputError
from agency.forms.timing import ClockField, TimedForm
from agency.models import Line, Stop
from agency.models.complaints import (
    LONGEST_CALLER,
    LONGEST_NOTE,
    LONGEST_REFERENCE,
    LONGEST_STAY,
    LONGEST_VEHICLE,
    Complaint,
)
from agency.network.feeds import today
from agency.network.identity import line_with_id, stop_with_id
from agency.network.search import with_lines

_AT_ONCE = {"data-submit-on-change": True}
_NOT_REMEMBERED = {"autocomplete": "off"}  # or the browser would keep what Stopcheck erases


class PlaceField(forms.Field):
    """A stop or a line by the id that the pages give it, which is its newest."""

    default_error_messages = {"invalid_choice": forms.ModelChoiceField.default_error_messages["invalid_choice"]}

    def __init__(self, model: type[Stop | Line], **options: Any) -> None:
        super().__init__(required=False, **options)
        self._model = model
        self.held: Stop | Line | None = (
            None  # by the complaint being edited, which keeps it even if the id has moved on
        )

    def to_python(self, value: Any) -> Any:
        if value in self.empty_values:
            return None
        if self.held and self.held.gtfs_id == value:
            return self.held
        value = str(value).replace("\0", "")
        with_id = stop_with_id if self._model is Stop else line_with_id
        if place := self._model.objects.filter(gtfs_id=value, retired=False).first() or with_id(value):
            return place
        raise forms.ValidationError(self.error_messages["invalid_choice"])


class PlaceForm(forms.Form):
    """A stop and a line. The line's list holds only those that call at the stop."""

    stop = PlaceField(Stop, label=_("Stop"), widget=forms.HiddenInput)
    line = PlaceField(Line, label=_("Line"), widget=forms.Select)

    def __init__(self, *args: Any, complaint: Complaint | None = None, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        stop = self._chosen("stop", complaint)
        self.chosen_stop: Stop | None = stop and with_lines(Stop.objects.all()).get(pk=stop.pk)
        self.chosen_line: Line | None = self._chosen("line", complaint)
        lines = Line.objects.defer("geometry").filter(retired=False)
        offered = list(lines.filter(stops=self.chosen_stop).distinct() if self.chosen_stop else lines)
        self.line_calls_there = self.chosen_line in offered
        if self.chosen_line and not self.line_calls_there:
            offered.append(self.chosen_line)
        self.fields["line"].widget.choices = [("", _("Any line")), *((own.gtfs_id, _label(own)) for own in offered)]

    def _chosen(self, name: str, complaint: Complaint | None) -> Any:
        field: Any = self.fields[name]
        field.held = complaint and getattr(complaint, name)
        try:
            return field.to_python(self[name].value())
        except forms.ValidationError:
            return None


class HappeningForm(PlaceForm):
    """Where and when it happened."""

    happened_on = forms.DateField(
        label=_("Day it happened"), required=False, widget=forms.DateInput({"type": "date"}, "%Y-%m-%d")
    )
    happened_at = ClockField(label=_("Time it happened"))


class ComplaintForm(HappeningForm, TimedForm):
    find = forms.CharField(label=_("Stop or line"), required=False)
    category = forms.ChoiceField(
        label=_("What happened"),
        choices=Complaint.Category.choices,
        widget=forms.RadioSelect,
        error_messages={"required": _("Choose what happened.")},
    )
    note = forms.CharField(
        label=_("Note"),
        required=False,
        max_length=LONGEST_NOTE,
        widget=forms.Textarea({"rows": 3, "placeholder": _("All office staff read this, so leave out who called.")}),
    )
    vehicle = forms.CharField(label=_("Vehicle"), required=False, max_length=LONGEST_VEHICLE)
    caller_name = forms.CharField(
        label=_("Caller's name"), required=False, max_length=LONGEST_CALLER, widget=forms.TextInput(_NOT_REMEMBERED)
    )
    caller_contact = forms.CharField(
        label=_("Email, phone or address"),
        required=False,
        max_length=LONGEST_CALLER,
        widget=forms.TextInput(_NOT_REMEMBERED),
    )
    reference = forms.CharField(label=_("Your reference"), required=False, max_length=LONGEST_REFERENCE)
    urgency = forms.TypedChoiceField(
        label=_("Urgency"), choices=Complaint.Urgency.choices, coerce=int, initial=1, widget=forms.RadioSelect
    )
    due_date = forms.DateField(
        label=_("Check by"), required=False, widget=forms.DateInput(format="%Y-%m-%d", attrs={"type": "date"})
    )
    least_stay = forms.IntegerField(
        label=_("Least stay, in minutes"),
        required=False,
        min_value=0,
        max_value=LONGEST_STAY,
        widget=forms.NumberInput(attrs={"placeholder": _("Usual")}),
    )
    page_key = forms.CharField(required=False, initial=uuid.uuid4, widget=forms.HiddenInput)

    def __init__(
        self, *args: Any, complaint: Complaint | None = None, with_caller: bool = False, **kwargs: Any
    ) -> None:
        if complaint:
            kwargs["initial"] = {
                name: getattr(complaint, name, None) for name in self.base_fields if name != "page_key"
            }
            kwargs["initial"] |= {
                "stop": complaint.stop and complaint.stop.gtfs_id,
                "line": complaint.line and complaint.line.gtfs_id,
                "least_stay": complaint.least_stay or None,
            }
        super().__init__(*args, complaint=complaint, **kwargs)
        self._complaint = complaint
        if not with_caller:
            for name in CALLER_FIELDS:
                del self.fields[name]
        if complaint and complaint.survey:
            del self.fields["category"]

    def clean_note(self) -> str:
        return str(self.cleaned_data["note"]).replace("\r\n", "\n")

    def clean_happened_on(self) -> datetime.date | None:
        date: datetime.date | None = self.cleaned_data["happened_on"]
        if date and date > today() and "happened_on" in self.changed_data:
            raise forms.ValidationError(_("This day is still to come."))
        return date

    def clean_reference(self) -> str:
        reference: str = self.cleaned_data["reference"]
        is_sent_again = bool(self.source_key()) and Complaint.objects.filter(source_key=self.source_key()).exists()
        try:
            if not is_sent_again:
                check_reference(reference, self._complaint)
        except InputError as error:
            raise forms.ValidationError(str(error)) from None
        return reference

    def clean_least_stay(self) -> int:
        return int(self.cleaned_data["least_stay"] or 0)

    def clean_due_date(self) -> datetime.date | None:
        date: datetime.date | None = self.cleaned_data["due_date"]
        if date and date < today() and "due_date" in self.changed_data:
            raise forms.ValidationError(_("This day has passed."))
        return date

    def clean(self) -> None:
        place = self.chosen_stop, self.chosen_line
        if self.cleaned_data.get("find") and not self.chosen_stop:
            self.add_error("find", _("Choose a stop or a line from the list, or empty this box."))
        elif not self._complaint or place != (self._complaint.stop, self._complaint.line):
            try:
                check_place(*place)
            except InputError as error:
                self.add_error("find", str(error))

    def values(self) -> dict[str, Any]:
        """The complaint's fields."""
        return {name: value for name, value in self.cleaned_data.items() if name not in ("find", "page_key")}

    def source_key(self) -> str:
        """The same for a form that is sent twice, and not for another complaint typed after going back."""
        sent = [self[name].value() for name in self.fields]
        return source_key(*sent) if self["page_key"].value() else ""


class ComplaintFilterForm(forms.Form):
    q = forms.CharField(
        label=_("Search"), required=False, widget=forms.SearchInput(attrs={"placeholder": _("Stop, line, note or #")})
    )
    category = forms.ChoiceField(
        label=_("Category"),
        required=False,
        choices=[("", _("All")), *Complaint.Category.choices, ("survey", _("Survey"))],
        widget=forms.Select(attrs=_AT_ONCE),
    )
    only = forms.ChoiceField(
        label=_("Only"),
        required=False,
        choices=[
            ("", "–"),
            ("urgent", _("Urgent")),
            ("overdue", _("Overdue")),
            ("left_out", _("Left out of a plan")),
            ("reply", _("Awaiting a reply")),
            *Complaint.Verdict.choices,
            ("retired", _("At a retired stop or line")),
        ],
        widget=forms.Select(attrs=_AT_ONCE),
    )
    state = forms.ChoiceField(required=False, choices=[*Complaint.State.choices, ("all", "")], widget=forms.HiddenInput)

    def value(self, name: str) -> str:
        """A field's value, or nothing where an address was mistyped."""
        self.is_valid()
        return self.cleaned_data.get(name) or ""


def _label(line: Line) -> str:
    label = " · ".join(filter(None, [line.short_name, line.long_name])) or line.gtfs_id
    return _("%(line)s (retired)") % {"line": label} if line.retired else label
