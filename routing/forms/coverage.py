import datetime

from django import forms
from django.core.validators import MaxValueValidator, MinValueValidator
from django.utils.translation import gettext_lazy as _

from routing.coverage.report import MOST_WEEKS, USUAL_WEEKS

DATE_LIMITS = (MinValueValidator(datetime.date(1970, 1, 1)), MaxValueValidator(datetime.date(2199, 12, 31)))


class CoverageForm(forms.Form):
    date = forms.DateField(
        label=_("Up to"),
        required=False,
        validators=DATE_LIMITS,
        widget=forms.DateInput(format="%Y-%m-%d", attrs={"type": "date"}),
    )
    weeks = forms.TypedChoiceField(
        label=_("Look back"),
        required=False,
        coerce=int,
        empty_value=None,
        choices=[(4, _("4 weeks")), (USUAL_WEEKS, _("3 months")), (52, _("A year")), (MOST_WEEKS, _("Two years"))],
    )
    visits = forms.ChoiceField(
        label=_("Visits that count"),
        required=False,
        choices=[("", _("Made and unreported")), ("made", _("Made only"))],
    )
