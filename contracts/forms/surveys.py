from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from agency.models import Line, Stop
from agency.models.complaints import LONGEST_STAY


class StopField(forms.ModelChoiceField[Stop]):
    def label_from_instance(self, stop: Stop) -> str:
        return f"{stop.name} ({stop.code or stop.gtfs_id})"  # the two sides of a street share a name


class SurveyForm(forms.Form):
    stop = StopField(Stop.objects.none(), label=_("Stop"), required=False, empty_label=_("Any: let the plan choose"))
    minutes = forms.IntegerField(label=_("Stay, in minutes"), min_value=1, max_value=LONGEST_STAY)

    def __init__(self, *args: Any, line: Line, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.fields["stop"].queryset = line.stops.filter(retired=False).distinct()  # type: ignore[attr-defined]
