import re
from collections.abc import Iterable
from typing import Any

from django import forms
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from contracts.decisions.dossiers import Dossier
from contracts.decisions.filters import RESPONSE_CHOICES, has_response
from contracts.decisions.reasons import STOCK_REASONS
from contracts.models.findings import Finding
from contracts.models.notices import Answer
from contracts.notices.answers import LONGEST_REASON

WAIVE = "waived"
_TICK = re.compile(r"([0-9]{1,18}):(\w*)")


def date_input() -> forms.DateInput:
    return forms.DateInput(format="%Y-%m-%d", attrs={"type": "date"})


def _stock_choices() -> list[Any]:
    groups = {Finding.Decision.CONFIRMED: _("To confirm"), Finding.Decision.DISMISSED: _("To dismiss")}
    return [
        ("", _("None: in my own words")),
        *(
            (label, [(key, gettext(stock.text)) for key, stock in STOCK_REASONS.items() if stock.decision == decision])
            for decision, label in groups.items()
        ),
    ]


class _DecisionForm(forms.Form):
    stock = forms.ChoiceField(label=_("Stock wording"), choices=_stock_choices, required=False)
    reason = forms.CharField(label=_("Reason"), max_length=2000, required=False)


class ReviewForm(_DecisionForm):
    decision = forms.ChoiceField(choices=Finding.Decision.choices)
    fingerprint = forms.CharField()
    reason = forms.CharField(
        label=_("Reason"),
        max_length=2000,
        required=False,
        help_text=_("The operator will read it on the statement, if you confirm."),
        widget=forms.Textarea(attrs={"rows": 3}),
    )


class BulkForm(_DecisionForm):
    """Each tick is a finding's id, a colon, and the fingerprint of the evidence that the list showed."""

    decision = forms.ChoiceField(choices=[*Finding.Decision.choices, (WAIVE, _("Waived"))])

    def ticked(self) -> dict[int, str]:
        ticks = self.data.getlist("finding") if self.is_bound else []  # type: ignore[attr-defined]
        return {int(match[1]): match[2] for match in map(_TICK.fullmatch, ticks) if match}


class FindingFilterForm(forms.Form):
    line = forms.TypedChoiceField(label=_("Line"), coerce=int, empty_value=None, required=False)
    date = forms.DateField(label=_("Day"), required=False, widget=date_input())
    chance = forms.TypedChoiceField(
        label=_("Chance"),
        coerce=int,
        empty_value=None,
        required=False,
        choices=[("", _("Any")), (99, _("From 99%")), (95, _("From 95%")), (90, _("From 90%")), (50, _("From 50%"))],
    )
    response = forms.ChoiceField(label=_("Operator"), required=False, choices=[("", _("Any")), *RESPONSE_CHOICES])
    order = forms.ChoiceField(
        label=_("Order"), required=False, choices=[("", _("By date")), ("chance", _("Least sure first"))]
    )

    def __init__(self, *args: Any, dossiers: Iterable[Dossier], **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self._dossiers = list(dossiers)
        lines = sorted({each.finding.line for each in self._dossiers}, key=lambda line: (line.position, line.pk))
        self.fields["line"].choices = [("", _("Any")), *((line.pk, line.name) for line in lines)]  # type: ignore[attr-defined]

    @property
    def is_narrowed(self) -> bool:
        return any(self.data.get(name) for name in ("line", "date", "chance", "response"))

    def chosen(self) -> list[Dossier]:
        """Nothing while a filter is wrong, so that "all" never means more than was asked for."""
        if not self.is_valid():
            return []
        wanted = self.cleaned_data
        found = [
            each
            for each in self._dossiers
            if wanted["line"] in (None, each.finding.line_id)
            and wanted["date"] in (None, each.finding.date)
            and (wanted["chance"] is None or (each.finding.chance or 0) >= wanted["chance"] / 100)
            and (not wanted["response"] or has_response(each, wanted["response"]))
        ]
        return sorted(found, key=lambda each: each.finding.chance or 0) if wanted["order"] else found


class WaiverForm(forms.Form):
    reason = forms.CharField(label=_("Grounds for a waiver"), max_length=2000, widget=forms.Textarea(attrs={"rows": 2}))


class AnswerForm(forms.Form):
    position = forms.ChoiceField(label=_("Answer"), choices=Answer.Position.choices, widget=forms.RadioSelect)
    reason = forms.CharField(
        label=_("In the operator's words"),
        max_length=LONGEST_REASON,
        required=False,
        widget=forms.Textarea(attrs={"rows": 2}),
    )
    received_on = forms.DateField(
        label=_("Received on"), required=False, widget=date_input(), help_text=_("Empty: today.")
    )


class AttachmentForm(forms.Form):
    file = forms.FileField(label=_("File to attach"), help_text=_("Such as a driver's log. Up to 20 MB."))
