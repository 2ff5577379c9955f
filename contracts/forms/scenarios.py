from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from contracts.models.contract import Scenario


class FinesForm(forms.ModelForm[Scenario]):
    """Two fines to try. Give it `new_scenario` as its instance."""

    class Meta:
        model = Scenario
        fields = ["reported_fine", "hidden_fine"]


class ScenarioForm(forms.ModelForm[Scenario]):
    class Meta:
        model = Scenario
        fields = ["reported_fine", "hidden_fine", "name", "note"]
        labels = {"name": _("Name of the scenario"), "note": _("Note, if any")}
        error_messages = {"name": {"unique": _("A scenario with this name is saved already.")}}

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        for name in ("reported_fine", "hidden_fine"):
            self.fields[name].widget.attrs["min"] = "0.01"
