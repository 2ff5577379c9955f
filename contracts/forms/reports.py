import datetime
from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from agency.errors import InputError
from agency.forms.sheets import SheetUploadForm
from agency.models import Operator
from agency.spreadsheets import Choices
from contracts.core.months import parse_month
from contracts.reports.preview import Preview, read_report
from contracts.reports.summary import why_empty


class ReportForm(SheetUploadForm):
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

    def clean_month(self) -> datetime.date | None:
        try:
            return parse_month(self.cleaned_data["month"]) if self.cleaned_data["month"] else None
        except InputError as error:
            raise forms.ValidationError(str(error)) from error

    def preview(self) -> Preview | None:
        """None if the form has an error or a question to show."""
        return self.load(self._read)

    def _read(self, data: bytes, name: str, choices: Choices) -> Preview:
        month, operator = self.cleaned_data["month"], self.cleaned_data.get("operator")
        preview = read_report(data, name, choices, month=month, operator_id=operator.gtfs_id if operator else None)
        if not preview.periods and not preview.rows:
            raise InputError(why_empty(preview.report))
        return preview
