from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from agency.core.languages import LanguageField


class IssueForm(forms.Form):
    digest = forms.CharField()
    language = LanguageField()
    note = forms.CharField(
        label=_("Note (optional)"), required=False, max_length=2000, widget=forms.Textarea(attrs={"rows": 2})
    )

    def __init__(self, *args: Any, correcting: bool, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        if correcting:
            self.fields["note"].label, self.fields["note"].required = _("Reason for the correction"), True


class ExcusesForm(forms.Form):
    """Each tick is the id of a report's row."""

    decision = forms.ChoiceField(choices=[("reject", _("Reject")), ("allow", _("Allow"))])
    reason = forms.CharField(label=_("Reason for rejecting"), required=False, max_length=500)
