import datetime
from collections.abc import Iterator
from decimal import Decimal
from typing import Any

from django import forms
from django.core.exceptions import ValidationError
from django.utils.text import capfirst
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _
from django_stubs_ext import StrOrPromise

from agency.errors import InputError
from agency.lib.i18n import figure
from agency.models import Line
from agency.network.feeds import today
from agency.network.identity import ids_on
from contracts.core.months import parse_month
from contracts.models.contract import Contract
from contracts.terms.causes import causes_named


class PercentField(forms.DecimalField):
    """A share from 0 to 1, typed as a percentage."""

    def __init__(self, least: str, most: str, *, exact: bool = False, **options: Any) -> None:
        super().__init__(min_value=Decimal(least), max_value=Decimal(most), **options)
        self.exact = exact

    def clean(self, value: Any) -> Any:
        percent = super().clean(value)
        if percent is None:
            return None
        return percent / 100 if self.exact else float(percent / 100)


class MonthField(forms.CharField):
    widget = forms.TextInput(attrs={"type": "month", "placeholder": "2026-11"})

    def clean(self, value: Any) -> datetime.date | None:
        text = super().clean(value)
        try:
            return parse_month(text) if text else None
        except InputError as error:
            raise ValidationError(str(error)) from error


class _ContractPartForm(forms.ModelForm[Contract]):
    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        for name, field in self.fields.items():
            value = self.initial.get(name)
            if isinstance(value, float | Decimal):
                scale = 100 if isinstance(field, PercentField) else 1
                self.initial[name] = f"{(scale * Decimal(str(value))).normalize():f}"
            if isinstance(field, PercentField):
                label = capfirst(Contract._meta.get_field(name).verbose_name)  # type: ignore[union-attr]
                field.label = gettext("%(label)s, in %%") % {"label": label}

    def add_error(self, field: str | None, error: Any) -> None:
        """The model checks the whole contract, so it may object to a field that this form lacks."""
        if isinstance(error, ValidationError) and hasattr(error, "error_dict"):
            for name, errors in error.error_dict.items():
                if name not in self.errors:
                    super().add_error(name if name in self.fields else None, ValidationError(errors))
        else:
            super().add_error(field, error)


_Group = tuple[StrOrPromise, StrOrPromise, list[str]]

_TERMS: list[_Group] = [
    (
        _("Fines"),
        _("What the operator pays for each run that it misses."),
        [
            *("reported_fine", "hidden_fine", "currency"),
            *("fine_rule", "threshold_share", "threshold_step", "threshold_fine"),
        ],
    ),
    (
        _("Other charges"),
        _("Leave empty what your contract does not have. The forecast does not use these."),
        [
            *("km_deduction", "punctuality_standard", "punctuality_fine", "tracked_share", "tracking_fine"),
            *("yearly_cap", "year_starts"),
        ],
    ),
    (
        _("Causes"),
        _("The causes that a report may give. A miss with an excusing cause is not fined, unless you reject it."),
        ["excused_causes", "cause_names"],
    ),
    (_("Lines"), _("The Feeds page says which operators the contract covers."), ["line_ids"]),
    (
        _("Evidence"),
        _("When a bus is on time, and how sure a finding must be."),
        ["early_minutes", "late_minutes", "firm_chance", "query_chance"],
    ),
    (_("Deadlines"), _("In calendar days."), ["days_to_report", "days_to_answer", "days_to_pay"]),
    (
        _("Parties and letters"),
        _("What notices and statements say, word for word."),
        [
            *("reference", "signatory", "agency_name", "operator_name", "agency_address", "operator_address"),
            *("how_to_pay", "how_to_appeal"),
        ],
    ),
    (
        _("Clauses"),
        _("The statement cites each charge's clause, such as “Art. 14.2”."),
        ["reported_clause", "hidden_clause", "km_clause", "punctuality_clause", "tracking_clause", "cap_clause"],
    ),
]
_FIGURES: list[_Group] = [
    (
        _("Size of the service"),
        _("Yearly figures are the daily ones times the days."),
        ["services_per_day", "days_per_year"],
    ),
    (
        _("Cost of reliability"),
        _("Spare buses and drivers make runs more reliable. One point on that curve fixes the rest."),
        ["service_cost", "reliability"],
    ),
    (
        _("Harm to passengers"),
        _("When a bus is missed, everyone along its line waits for the next."),
        ["people_per_stop", "stops_per_service", "headway_minutes", "value_of_time"],
    ),
    (
        _("Control and bankruptcy"),
        _("Checking costs wages, and a fine that ruins the operator costs a new tender."),
        ["control_hour_cost", "retender_cost", "safe_fine", "risk_exponent"],
    ),
    (
        _("Overrides, for analysts"),
        _("Leave these empty, and they follow from the figures above. A value here replaces those figures."),
        ["alpha", "k", "beta", "welfare_loss"],
    ),
]


class ContractForm(_ContractPartForm):
    reliability = PercentField("0.01", "99.9999")
    threshold_share = PercentField("0", "100", exact=True, decimal_places=4, help_text=_("For fines by the step."))
    threshold_step = PercentField("0.0001", "100", exact=True, decimal_places=4)
    punctuality_standard = PercentField("0", "100", exact=True, decimal_places=4, required=False)
    tracked_share = PercentField(
        "0", "100", exact=True, decimal_places=4, required=False, help_text=_("Of the runs that the operator claims.")
    )
    firm_chance = PercentField("50", "100", help_text=_("A firm finding goes to review."))
    query_chance = PercentField("1", "100", help_text=_("A query is put to the operator first."))
    excused_causes = forms.MultipleChoiceField(
        label=_("Causes that excuse a reported miss"), required=False, widget=forms.CheckboxSelectMultiple
    )
    cause_names = forms.CharField(
        label=_("Causes"),
        required=False,
        widget=forms.Textarea(attrs={"rows": 7}),
        help_text=_("One on each line. Save a new cause, and you can then tick it."),
    )
    holds_from = MonthField(label=_("Changed terms hold from"), required=False)
    reason = forms.CharField(
        label=_("Reason"),
        required=False,
        max_length=500,
        help_text=_("Needed to reach back into a month that has a statement."),
    )
    line_ids = forms.MultipleChoiceField(
        label=_("Lines covered"),
        required=False,
        widget=forms.CheckboxSelectMultiple,
        help_text=_("Tick none to cover every line of the contract's operators."),
    )

    class Meta:
        model = Contract
        fields = [name for _title, _purpose, names in _TERMS + _FIGURES for name in names if name != "cause_names"]
        widgets = {
            name: forms.Textarea(attrs={"rows": 3})
            for name in ("agency_address", "operator_address", "how_to_pay", "how_to_appeal")
        }
        help_texts = {
            "reported_fine": _("When the operator reports the miss itself."),
            "hidden_fine": _("When a controller finds a miss that it did not report."),
            "currency": _("A code such as EUR or USD. Changing it converts no amount."),
            "services_per_day": _("Of all the contract's lines, on a weekday. A calibration counts them."),
            "km_deduction": _("For every miss, excused or not, and for the part that a short run left out."),
            "punctuality_fine": _("For each whole percentage point, measured on the operator's record."),
            "tracking_fine": _("For each whole percentage point."),
            "yearly_cap": _("The deduction for kilometres is outside the cap."),
            "days_to_report": _("A month that has a report closes then. Empty: it closes with its notice."),
            "how_to_pay": _("Such as an account number, or a set-off against the next payment."),
            "how_to_appeal": _("To whom, and within how long."),
            "service_cost": _("One driver and one bus, with no spares."),
            "control_hour_cost": _("With overheads and office time."),
            "retender_cost": _("A fine this large would surely bankrupt the operator."),
            "safe_fine": _("Up to here there is no risk of bankruptcy."),
            "risk_exponent": _("From 1 to 10. At 1 the risk rises evenly. At 2 it is a quarter, halfway up."),
        }

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self._named_lines = self.instance.named_lines()
        self._lines = self._offered_lines()
        self.fields["line_ids"].choices = [  # type: ignore[attr-defined]
            (line_id, line.name if line else line_id) for line_id, line in self._lines.items()
        ]
        self.fields["excused_causes"].choices = list(self.instance.causes.items())  # type: ignore[attr-defined]
        ticked = {line.pk for line in self._named_lines.values() if line}
        self.initial["line_ids"] = [key for key, line in self._lines.items() if line is None or line.pk in ticked]
        self.initial["cause_names"] = "\n".join(self.instance.causes.values())
        for name, value in self.instance.assumptions().derived().items():
            self.fields[name].help_text = gettext("The saved figures give %(value)s.") % {"value": figure(value, ".5g")}

    def clean_currency(self) -> str:
        return str(self.cleaned_data["currency"]).upper()

    def clean_cause_names(self) -> list[list[str]]:
        return causes_named(self.cleaned_data["cause_names"].splitlines(), self.instance)

    def clean(self) -> dict[str, Any]:
        cleaned = self.cleaned_data
        for name, value in cleaned.items():
            if isinstance(value, str):
                cleaned[name] = value.replace("\r\n", "\n")
        if "cause_names" in cleaned:
            self.instance.named_causes = cleaned["cause_names"]
            kept = self.instance.causes
            cleaned["excused_causes"] = [cause for cause in cleaned.get("excused_causes", []) if cause in kept]
        ticked = {line_id: self._lines[line_id] for line_id in cleaned.get("line_ids", [])}
        self.instance.line_pks = {line_id: line.pk for line_id, line in ticked.items() if line}
        return cleaned

    def terms(self) -> Iterator[tuple[StrOrPromise, StrOrPromise, list[forms.BoundField]]]:
        return ((title, purpose, [self[name] for name in names]) for title, purpose, names in _TERMS)

    def figures(self) -> Iterator[tuple[StrOrPromise, StrOrPromise, list[forms.BoundField]]]:
        return ((title, purpose, [self[name] for name in names]) for title, purpose, names in _FIGURES)

    def _offered_lines(self) -> dict[str, Line | None]:
        """By the id under which the contract names a line, or else by its own."""
        named_as = {line.pk: line_id for line_id, line in self._named_lines.items() if line}
        ids = ids_on(today())
        offered: dict[str, Line | None] = {}
        for line in Line.objects.defer("geometry").select_related("operator"):
            if line.pk in named_as:
                offered[named_as[line.pk]] = line
            elif line.operator.in_contract and not line.retired:
                line_id = ids.id_of(line)
                is_taken = line_id in self._named_lines or line_id in offered  # feeds deal ids out anew
                offered[f"{line_id} ({line.name})" if is_taken else line_id] = line
        return offered | {line_id: None for line_id, line in self._named_lines.items() if line is None}


class LimitsForm(_ContractPartForm):
    max_risk = PercentField("0", "100", required=False, help_text=_("Each time the operator is caught."))
    min_quality = PercentField("0", "99.9999", required=False)
    max_control_hours = forms.FloatField(
        label=_("Most control hours a day"), min_value=0.01, max_value=1_000_000, required=False
    )

    class Meta:
        model = Contract
        fields = ["max_hidden_fine", "max_risk", "max_control_hours", "min_quality"]
