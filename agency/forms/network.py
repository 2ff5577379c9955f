from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from agency.models import Line, Operator, Stop


class SearchForm(forms.Form):
    q = forms.CharField(label=_("Search"), required=False, widget=forms.SearchInput)
    show = forms.ChoiceField(
        label=_("Show"),
        required=False,
        choices=[("", _("All")), ("running", _("In the current feed")), ("retired", _("Retired"))],
        widget=forms.Select(attrs={"data-submit-on-change": True}),
    )

    def value(self, name: str) -> Any:
        """A field's value, or nothing where an address was mistyped."""
        self.is_valid()
        return self.cleaned_data.get(name) or ""


class LineSearchForm(SearchForm):
    operator = forms.ModelChoiceField(
        Operator.objects.all(),
        label=_("Operator"),
        required=False,
        empty_label=_("All"),
        widget=forms.Select(attrs={"data-submit-on-change": True}),
    )

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.fields["q"].widget.attrs["placeholder"] = _("Number or name")
        if Operator.objects.count() < 2:
            del self.fields["operator"]


class StopSearchForm(SearchForm):
    show = forms.ChoiceField(
        label=_("Show"),
        required=False,
        choices=[
            ("", _("All")),
            ("running", _("In the current feed")),
            ("terminals", _("Terminals")),
            ("valued", _("With a value of their own")),
            ("retired", _("Retired")),
        ],
        widget=forms.Select(attrs={"data-submit-on-change": True}),
    )

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.fields["q"].widget.attrs["placeholder"] = _("Name, code or line")


class OwnValueForm(forms.ModelForm[Stop]):
    class Meta:
        model = Stop
        fields = ["own_value"]
        widgets = {"own_value": forms.NumberInput(attrs={"min": 0, "max": 1000})}


class RidershipForm(forms.ModelForm[Line]):
    passengers = forms.RegexField(
        # A point may be a decimal point, so that 1.200 has two readings. It is refused, not guessed at.
        r"^([0-9]{1,10}|[0-9]{1,3}([, ][0-9]{3}){1,2})$",
        label=_("Passengers a year"),
        required=False,
        strip=True,
        help_text=_("Leave it empty to go on with the estimate."),
        error_messages={"invalid": _("Enter a whole number of passengers, such as 1200000.")},
        widget=forms.TextInput(attrs={"inputmode": "numeric"}),
    )

    class Meta:
        model = Line
        fields = ["passengers"]

    def clean_passengers(self) -> int | None:
        digits = "".join(filter(str.isdigit, self.cleaned_data["passengers"]))
        return int(digits) if digits else None
