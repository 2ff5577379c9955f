from collections.abc import Iterator
from decimal import Decimal
from typing import Any

from django import forms
from django.core.exceptions import ValidationError
from django.utils.text import capfirst
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _
from django_stubs_ext import StrOrPromise

from agency.models import Line
from contracts.models.contract import CAUSES, Contract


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


_GROUPS: list[tuple[StrOrPromise, StrOrPromise, list[str]]] = [
    (
        _("Fines"),
        _("What the operator pays for each service that does not run."),
        ["reported_fine", "hidden_fine", "currency"],
    ),
    (
        _("Services covered"),
        _("The Feeds page says which operators the contract covers."),
        ["services_per_day", "days_per_year", "line_ids"],
    ),
    (
        _("Cost of reliability"),
        _("Spare buses and drivers make services more reliable. One point on that curve fixes the rest."),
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
        _("Monthly statements"),
        _("How the operator's report is checked and fined. The forecast does not use these."),
        [
            *("fine_rule", "threshold_share", "threshold_step", "threshold_fine"),
            *("excused_causes", "early_minutes", "late_minutes"),
        ],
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
    excused_causes = forms.MultipleChoiceField(
        label=_("Causes that excuse a reported miss"),
        choices=list(CAUSES.items()),
        required=False,
        widget=forms.CheckboxSelectMultiple,
    )
    line_ids = forms.MultipleChoiceField(
        label=_("Lines covered"),
        required=False,
        widget=forms.CheckboxSelectMultiple,
        help_text=_("Tick none to cover every line of the contract's operators."),
    )

    class Meta:
        model = Contract
        fields = [name for _title, _purpose, names in _GROUPS for name in names]
        help_texts = {
            "reported_fine": _("When the operator reports the miss itself."),
            "hidden_fine": _("When a controller finds a miss that it did not report."),
            "currency": _("A code such as EUR or USD. Changing it converts no amount."),
            "services_per_day": _("Of the frequent lines, on a weekday. A calibration counts them."),
            "days_per_year": _("Yearly figures are the daily ones times this."),
            "service_cost": _("One driver and one bus, with no spares."),
            "control_hour_cost": _("With overheads and office time."),
            "retender_cost": _("A fine this large would surely bankrupt the operator."),
            "safe_fine": _("Up to here there is no risk of bankruptcy."),
            "risk_exponent": _("From 1 to 10. At 1 the risk rises evenly. At 2 it is a quarter, halfway up."),
        }

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        named = self.instance.line_ids
        lines = [
            (line.gtfs_id, line.name)
            for line in Line.objects.defer("geometry").select_related("operator")
            if line.gtfs_id in named or (line.operator.in_contract and not line.retired)
        ]
        self.fields["line_ids"].choices = lines  # type: ignore[attr-defined]
        for name, value in self.instance.assumptions().derived().items():
            self.fields[name].help_text = gettext("The saved figures give %(value).5g.") % {"value": value}

    def clean_currency(self) -> str:
        return str(self.cleaned_data["currency"]).upper()

    def groups(self) -> Iterator[tuple[StrOrPromise, StrOrPromise, list[forms.BoundField]]]:
        return ((title, purpose, [self[name] for name in names]) for title, purpose, names in _GROUPS)


class LimitsForm(_ContractPartForm):
    max_risk = PercentField("0", "100", required=False, help_text=_("Each time the operator is caught."))
    min_quality = PercentField("0", "99.9999", required=False)
    max_control_hours = forms.FloatField(
        label=_("Most control hours a day"), min_value=0.01, max_value=1_000_000, required=False
    )

    class Meta:
        model = Contract
        fields = ["max_hidden_fine", "max_risk", "max_control_hours", "min_quality"]
