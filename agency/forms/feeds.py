from typing import Any

from django import forms
from django.utils.formats import date_format
from django.utils.translation import gettext_lazy as _

from agency.core.audit import Actor
from agency.lib import limits
from agency.models import Feed, FeedOverride, Operator
from agency.network.operators import set_in_contract


class UploadForm(forms.Form):
    file = forms.FileField(
        label=_("GTFS zip file"),
        widget=forms.FileInput(attrs={"accept": ".zip,application/zip", "data-most-bytes": limits.UPLOAD_BYTES}),
    )
    name = forms.CharField(
        label=_("Name (optional)"), required=False, max_length=200, help_text=_("For example, “Winter timetable”.")
    )


class FeedChoiceField(forms.ModelChoiceField[Feed]):
    def label_from_instance(self, feed: Feed) -> str:
        return f"{feed.name} ({date_format(feed.first_date)} – {date_format(feed.last_date)})"


class OverrideForm(forms.ModelForm[FeedOverride]):
    feed = FeedChoiceField(Feed.objects.all(), label=_("Feed"), empty_label=None)

    class Meta:
        model = FeedOverride
        fields = ["feed", "first_date", "last_date"]
        widgets = {name: forms.DateInput(format="%Y-%m-%d", attrs={"type": "date"}) for name in fields[1:]}

    def clean(self) -> None:
        super().clean()
        feed = self.cleaned_data.get("feed")
        for name in ("first_date", "last_date"):
            date = self.cleaned_data.get(name)
            if feed and date and not feed.first_date <= date <= feed.last_date:
                covered = {"first": date_format(feed.first_date), "last": date_format(feed.last_date)}
                self.add_error(name, _("This feed covers only %(first)s to %(last)s.") % covered)


class ContractForm(forms.Form):
    operators = forms.ModelMultipleChoiceField(
        Operator.objects.filter(retired=False),
        label=_("Covered by the contract"),
        widget=forms.CheckboxSelectMultiple,
        error_messages={"required": _("Choose at least one operator, or there is nothing to check.")},
    )

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.initial["operators"] = Operator.objects.filter(in_contract=True)

    def save(self, user: Actor) -> None:
        chosen = self.cleaned_data["operators"]
        set_in_contract({operator.pk: operator in chosen for operator in Operator.objects.filter(retired=False)}, user)
