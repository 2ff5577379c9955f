from django import forms
from django.utils.translation import gettext_lazy as _

from contracts.models.findings import Finding


class ReviewForm(forms.Form):
    decision = forms.ChoiceField(choices=Finding.Decision.choices)
    fingerprint = forms.CharField()
    reason = forms.CharField(
        label=_("Reason"),
        max_length=2000,
        help_text=_("The operator will read it on the statement, if you confirm."),
        widget=forms.Textarea(attrs={"rows": 3}),
    )
