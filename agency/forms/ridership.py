from collections.abc import Sequence
from typing import Any

from django import forms
from django.utils.formats import get_format
from django.utils.translation import gettext_lazy as _

from agency.lib.i18n import figure
from agency.models import Line


class PassengersField(forms.RegexField):
    def __init__(self, **kwargs: Any) -> None:
        super().__init__(
            r"^([0-9]{1,10}|[0-9]{1,3}([,. ][0-9]{3}){1,2})$",
            required=False,
            strip=True,
            error_messages={"invalid": _("Enter a whole number of passengers, such as 1200000.")},
            widget=forms.TextInput(
                attrs={"inputmode": "numeric", "autocomplete": "off", "placeholder": _("Estimated")}
            ),
            **kwargs,
        )

    def clean(self, value: Any) -> int | None:
        text = super().clean(value)
        if get_format("DECIMAL_SEPARATOR") in text:  # 1.200 then has two readings. It is refused, not guessed at.
            raise forms.ValidationError(self.error_messages["invalid"], code="invalid")
        digits = "".join(filter(str.isdigit, text))
        return int(digits) if digits else None


class RidershipForm(forms.Form):
    passengers = PassengersField(
        label=_("Passengers a year"), help_text=_("Leave it empty to go on with the estimate.")
    )


class AllRidershipForm(forms.Form):
    """A field for each line. Only what the planner changed is saved, so that a stale page undoes nobody's work."""

    def __init__(self, lines: Sequence[Line], *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self._lines = {f"line-{line.pk}": line for line in lines}
        for name, line in self._lines.items():
            self.fields[name] = PassengersField(
                label=_("Passengers a year on line %(line)s") % {"line": line},
                initial="" if line.passengers is None else figure(line.passengers),
                show_hidden_initial=True,
            )

    def rows(self) -> list[tuple[Line, forms.BoundField]]:
        return [(line, self[name]) for name, line in self._lines.items()]

    def changes(self) -> dict[int, int | None]:
        return {self._lines[name].pk: self.cleaned_data[name] for name in self.changed_data}
