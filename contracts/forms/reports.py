import datetime
from typing import Any, Self

from django import forms
from django.utils.translation import gettext_lazy as _

from agency.errors import InputError
from agency.forms.sheets import SheetUploadForm
from agency.models import Operator
from agency.network.feeds import today
from agency.spreadsheets import Choices
from contracts.core.months import parse_month
from contracts.models.reports import Report
from contracts.reports.preview import KIND, Preview, choices_of, read_report
from contracts.reports.summary import why_empty


class ReportForm(SheetUploadForm):
    remembers = False  # accepting the report does

    received = forms.DateField(
        label=_("Received on"),
        required=False,
        initial=today,
        help_text=_("The day on which the operator's file reached the agency."),
        widget=forms.DateInput(format="%Y-%m-%d", attrs={"type": "date"}),
    )
    month = forms.CharField(
        label=_("Only this month (optional)"),
        required=False,
        help_text=_("Needed only if the report has no rows, or strays into a month that it does not speak for."),
        widget=forms.TextInput(attrs={"type": "month", "placeholder": "2026-11"}),
    )
    operator = forms.ModelChoiceField(
        Operator.objects.filter(in_contract=True),
        label=_("Operator"),
        required=False,
        empty_label=_("Those whose runs it names"),
    )

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.fields["file"].label = _("Report")
        if Operator.objects.filter(in_contract=True).count() < 2:
            del self.fields["operator"]

    @classmethod
    def of(cls, report: Report) -> Self:
        """Filled in with a stored preview's file, so that its columns and words can be explained."""
        operator = Operator.objects.filter(gtfs_id=report.operator_id).first()
        fields = {
            "received": report.received.isoformat(),
            "month": f"{report.month:%Y-%m}" if report.month else "",
            "operator": operator.pk if operator else "",
        }
        return cls.reopened(bytes(report.file.data), report.name, choices_of(report), **fields)

    def clean_month(self) -> datetime.date | None:
        try:
            return parse_month(self.cleaned_data["month"]) if self.cleaned_data["month"] else None
        except InputError as error:
            raise forms.ValidationError(str(error)) from error

    def preview(self) -> Preview | None:
        """None if the form has an error or a question to show."""
        return self.load(self._preview, KIND)

    def _preview(self, data: bytes, name: str, choices: Choices) -> Preview:
        month, operator = self.cleaned_data["month"], self.cleaned_data.get("operator")
        operator_id, received = operator.gtfs_id if operator else None, self.cleaned_data["received"]
        preview = read_report(data, name, choices, month=month, operator_id=operator_id, received=received)
        if not preview.periods and not preview.rows:
            raise InputError(why_empty(preview.report))
        return preview
