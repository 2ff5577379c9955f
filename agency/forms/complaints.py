import datetime
import uuid
from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from agency.complaints.actions import check_place
from agency.complaints.importing import source_key
from agency.errors import InputError
from agency.models import Line, Stop
from agency.models.complaints import LONGEST_NOTE, LONGEST_STAY, Complaint
from agency.network.feeds import today
from agency.network.search import with_lines

_AT_ONCE = {"data-submit-on-change": True}


class LineField(forms.ModelChoiceField[Line]):
    def label_from_instance(self, line: Line) -> str:
        label = " · ".join(filter(None, [line.short_name, line.long_name])) or line.gtfs_id
        return _("%(line)s (retired)") % {"line": label} if line.retired else label


class PlaceForm(forms.Form):
    """A stop and a line by their GTFS ids. The line's list holds only those that call at the stop."""

    stop = forms.ModelChoiceField(
        with_lines(Stop.objects.all()),
        label=_("Stop"),
        to_field_name="gtfs_id",
        required=False,
        widget=forms.HiddenInput,
    )
    line = LineField(
        Line.objects.defer("geometry"),
        label=_("Line"),
        to_field_name="gtfs_id",
        required=False,
        empty_label=_("Any line"),
    )

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.chosen_stop: Stop | None = self._chosen("stop")
        self.chosen_line: Line | None = self._chosen("line")
        field: Any = self.fields["line"]
        lines = field.queryset.filter(retired=False)
        offered = list(lines.filter(stops=self.chosen_stop).distinct() if self.chosen_stop else lines)
        self.line_calls_there = self.chosen_line in offered
        if self.chosen_line and not self.line_calls_there:
            offered.append(self.chosen_line)
        field.widget.choices = [("", field.empty_label), *((o.gtfs_id, field.label_from_instance(o)) for o in offered)]

    def _chosen(self, name: str) -> Any:
        try:
            return self.fields[name].to_python(self[name].value())
        except forms.ValidationError:
            return None


class ComplaintForm(PlaceForm):
    find = forms.CharField(label=_("Stop or line"), required=False)
    category = forms.ChoiceField(
        label=_("What happened"),
        choices=Complaint.Category.choices,
        widget=forms.RadioSelect,
        error_messages={"required": _("Choose what happened.")},
    )
    note = forms.CharField(
        label=_("Note"), required=False, max_length=LONGEST_NOTE, widget=forms.Textarea(attrs={"rows": 3})
    )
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

    def __init__(self, *args: Any, complaint: Complaint | None = None, **kwargs: Any) -> None:
        if complaint:
            kwargs["initial"] = {name: getattr(complaint, name) for name in ("category", "note", "urgency", "due_date")}
            kwargs["initial"] |= {
                "stop": complaint.stop and complaint.stop.gtfs_id,
                "line": complaint.line and complaint.line.gtfs_id,
                "least_stay": complaint.least_stay or None,
            }
        super().__init__(*args, **kwargs)
        self._complaint = complaint
        if complaint and complaint.survey:
            del self.fields["category"]

    def clean_note(self) -> str:
        return str(self.cleaned_data["note"]).replace("\r\n", "\n")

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
        return source_key(*sent) if self.cleaned_data["page_key"] else ""


class RemarkForm(forms.Form):
    """What is said when a complaint is closed or reopened."""

    note = forms.CharField(required=False, max_length=LONGEST_NOTE, widget=forms.Textarea(attrs={"rows": 2}))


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
            ("retired", _("At a retired stop or line")),
        ],
        widget=forms.Select(attrs=_AT_ONCE),
    )
    state = forms.ChoiceField(required=False, choices=[*Complaint.State.choices, ("all", "")], widget=forms.HiddenInput)

    def value(self, name: str) -> str:
        """A field's value, or nothing where an address was mistyped."""
        self.is_valid()
        return self.cleaned_data.get(name) or ""
