from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from agency.models import Operator, Stop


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
