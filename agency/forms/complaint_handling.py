"""The small forms of a complaint that has been logged."""

from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from agency.core.languages import LanguageField
from agency.models.complaints import LONGEST_NOTE, Complaint, ComplaintSettings


class RemarkForm(forms.Form):
    """What is said when a complaint is closed or reopened."""

    verdict = forms.ChoiceField(
        label=_("Verdict"),
        required=False,
        choices=Complaint.Verdict.choices,
        initial=Complaint.Verdict.UNDECIDED,
        widget=forms.RadioSelect,
    )
    note = forms.CharField(required=False, max_length=LONGEST_NOTE, widget=forms.Textarea(attrs={"rows": 2}))


class ComplaintNumberField(forms.ModelChoiceField[Complaint]):
    def to_python(self, value: Any) -> Complaint | None:
        return super().to_python(str(value or "").strip().removeprefix("#"))


class MergeForm(forms.Form):
    into = ComplaintNumberField(
        Complaint.objects.all(),
        error_messages={
            "required": _("Give the number of the complaint to merge it into."),
            "invalid_choice": _("No complaint has that number."),
        },
    )


class ReplyLanguageForm(forms.Form):
    language = LanguageField(widget=forms.Select(attrs={"data-submit-on-change": True}))


class ReplyForm(forms.Form):
    subject = forms.CharField(label=_("Subject"), max_length=200)
    text = forms.CharField(label=_("Reply"), max_length=3 * LONGEST_NOTE, widget=forms.Textarea(attrs={"rows": 16}))


class ComplaintSettingsForm(forms.ModelForm[ComplaintSettings]):
    class Meta:
        model = ComplaintSettings
        fields = ["caller_days", "signature"]
        widgets = {"signature": forms.Textarea(attrs={"rows": 4})}
