"""Correcting what Stopcheck took for what."""

from collections.abc import Sequence
from typing import Any

from django import forms
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from agency.gtfs import StopRecord
from agency.models import Line
from agency.network.changes import LineFacts, Match
from agency.network.stop_matching import metres_between

STOPS_OFFERED = 30


class MatchForm(forms.Form):
    earlier = forms.TypedChoiceField(
        label=_("In the feed before, it was"), coerce=int, empty_value=None, required=False
    )

    def __init__(self, match: Match[Any], others: Sequence[Match[Any]], data: Any = None) -> None:
        super().__init__(data, initial={"earlier": match.pk if match.before else None})
        offered = [other for other in others if other.before]
        if isinstance(match.after, StopRecord):
            offered.sort(key=lambda other: (other != match, _distance(other, match)))
            # A stop that the feed seems to have dropped may be this one, however far away it was.
            offered = offered[:STOPS_OFFERED] + [other for other in offered[STOPS_OFFERED:] if not other.after]
        choices = [(other.pk, _label(other, match)) for other in offered]
        self.fields["earlier"].choices = [("", gettext("Nothing: it is new")), *choices]  # type: ignore[attr-defined]


def _distance(other: Match[Any], match: Match[Any]) -> float:
    return metres_between(other.before, match.after) if other.before and match.after else 0


def _label(other: Match[Any], match: Match[Any]) -> str:
    before = other.before
    if isinstance(before, LineFacts):
        label = " ".join(dict.fromkeys([before.name, before.long_name])) + f" ({', '.join(before.route_ids)})"
    elif isinstance(before, StopRecord):
        facts = {"name": before.name, "code": before.code or before.id, "metres": _distance(other, match)}
        label = gettext("%(name)s (%(code)s), %(metres)d m away") % facts
    return label if other.after else gettext("%(name)s, dropped") % {"name": label}


class LineChoiceField(forms.ModelChoiceField[Line]):
    def label_from_instance(self, line: Line) -> str:
        label = " ".join(dict.fromkeys([line.name, line.long_name])) + f" ({line.gtfs_id})"
        return gettext("%(name)s, retired") % {"name": label} if line.retired else label


class JoinForm(forms.Form):
    other = LineChoiceField(
        Line.objects.none(),
        label=_("Join another line to this one"),
        help_text=_("Its routes, history, ridership and complaints move here. You can part them again."),
    )

    def __init__(self, line: Line, *args: Any) -> None:
        super().__init__(*args)
        others = Line.objects.exclude(pk=line.pk).defer("geometry").order_by("retired", "position")
        self.fields["other"].queryset = others  # type: ignore[attr-defined]
