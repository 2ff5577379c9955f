from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from agency.core.languages import LanguageField
from agency.forms.sheets import SheetUploadForm
from contracts.forms.findings import date_input


class NoticeForm(forms.Form):
    digest = forms.CharField(widget=forms.HiddenInput)
    answer_by = forms.DateField(
        label=_("Answer by"),
        required=False,
        widget=date_input(),
        help_text=_("You may give longer than the contract does."),
    )
    language = LanguageField()
    note = forms.CharField(
        label=_("Note (optional)"), required=False, max_length=2000, widget=forms.Textarea(attrs={"rows": 2})
    )
    early = forms.BooleanField(label=_("Close the month before it is over"), required=False)

    def __init__(self, *args: Any, is_running: bool, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        if not is_running:
            del self.fields["early"]


class ReplyForm(SheetUploadForm):
    received_on = forms.DateField(
        label=_("Received on"), required=False, widget=date_input(), help_text=_("Empty: today.")
    )
