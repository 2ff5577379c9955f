from typing import Any

import django_filters as filters
from django import forms
from django.db.models import QuerySet
from django.utils.translation import gettext_lazy as _

from agency.models import Line, Stop
from agency.network.identity import line_with_id, stop_with_id
from agency.network.search import search_lines, search_stops, stops_near

_USUAL_RADIUS = 500


class IdFilter(filters.CharFilter):
    """Matches a GTFS id as it is, spaces included."""

    def __init__(self, field_name: str, **kwargs: Any) -> None:
        super().__init__(field_name, strip=False, **kwargs)


class LineIdFilter(IdFilter):
    """Matches the line that an id leads to. `field_name` is the relation to lines."""

    def filter(self, qs: QuerySet[Any], value: str) -> QuerySet[Any]:
        if not value:
            return qs
        return super().filter(qs, row.pk) if (row := self.with_id(value)) else qs.none()

    def with_id(self, gtfs_id: str) -> Line | Stop | None:
        return line_with_id(gtfs_id)


class StopIdFilter(LineIdFilter):
    """Matches the stop that an id leads to."""

    def with_id(self, gtfs_id: str) -> Line | Stop | None:
        return stop_with_id(gtfs_id)


class PlaceField(forms.CharField):
    def to_python(self, value: Any) -> Any:
        if not value:
            return None
        try:
            lat, lon = map(float, value.split(","))
        except ValueError:
            lat = lon = float("inf")
        if not (abs(lat) <= 90 and abs(lon) <= 180):
            raise forms.ValidationError(_("Give a latitude and a longitude, such as 44.49,11.34."))
        return lat, lon


class PlaceFilter(filters.CharFilter):
    field_class = PlaceField


class LineFilter(filters.FilterSet):
    search = filters.CharFilter(method="by_words", help_text=_("Words of the number, name or id."))
    operator = IdFilter("operator__gtfs_id", help_text=_("An operator's id."))
    stop = StopIdFilter("stops", distinct=True, help_text=_("The id of a stop that the line calls at."))

    class Meta:
        model = Line
        fields = ["retired", "route_type"]

    def by_words(self, lines: QuerySet[Line], name: str, text: str) -> QuerySet[Line]:
        return search_lines(lines, text)


class StopFilter(filters.FilterSet):
    search = filters.CharFilter(method="by_words", help_text=_("Words of the name, code or id, or a line's number."))
    line = LineIdFilter("lines", distinct=True, help_text=_("The id of a line that calls at the stop."))
    near = PlaceFilter(method="by_place", help_text=_("`lat,lon`: only stops within `radius`, nearest first."))
    radius = filters.NumberFilter(method="with_near", min_value=0, help_text=_("In metres. The default is 500."))

    class Meta:
        model = Stop
        fields = ["retired", "is_terminal"]

    def by_words(self, stops: QuerySet[Stop], name: str, text: str) -> QuerySet[Stop]:
        return search_stops(stops, text)

    def by_place(self, stops: QuerySet[Stop], name: str, place: tuple[float, float]) -> QuerySet[Stop]:
        radius = self.form.cleaned_data["radius"]
        return stops_near(stops, *place, _USUAL_RADIUS if radius is None else float(radius))

    def with_near(self, stops: QuerySet[Stop], name: str, radius: object) -> QuerySet[Stop]:
        return stops  # by_place applies it
