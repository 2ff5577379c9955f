"""The forms with which users look after their own account."""

from typing import Any

from django import forms
from django.contrib.auth.forms import PasswordChangeForm
from django.utils.translation import gettext_lazy as _

from agency.core.languages import LANGUAGE_CHOICES


class CodeForm(forms.Form):
    code = forms.CharField(
        label=_("Code"),
        max_length=20,
        help_text=_("The six digits that your authenticator app shows for Stopcheck."),
        widget=forms.TextInput({"inputmode": "numeric", "autocomplete": "one-time-code", "autofocus": True}),
    )


class LanguageForm(forms.Form):
    language = forms.ChoiceField(
        label=_("Language"), required=False, choices=[("", _("As my browser asks")), *LANGUAGE_CHOICES]
    )


class NewPasswordForm(PasswordChangeForm):
    def clean(self) -> dict[str, Any]:
        super().clean()
        if (new := self.cleaned_data.get("new_password1")) and new == self.cleaned_data.get("old_password"):
            self.add_error("new_password1", _("Choose a password that differs from the old one."))
        return self.cleaned_data
