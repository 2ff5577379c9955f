import copy
import datetime
from typing import Any, TypeVar

import django_filters
from django.db.models import QuerySet
from django.utils.translation import gettext_lazy as _
from rest_framework import serializers, viewsets
from rest_framework.routers import BaseRouter

from agency.api.staff import RosterViewSet
from agency.models import Controller
from agency.models.absences import Absence, Holiday, OneOffShift, Period
from agency.staff.roster import check_one_off_shift

Row = TypeVar("Row", bound=Period)


class PeriodSerializer(serializers.ModelSerializer[Row]):
    last_date = serializers.DateField(required=False, help_text=_("By default, the first day."))

    def validate(self, attrs: dict[str, Any]) -> dict[str, Any]:
        first = attrs.get("first_date") or getattr(self.instance, "first_date", None)
        if attrs.setdefault("last_date", getattr(self.instance, "last_date", first)) < first:
            raise serializers.ValidationError({"last_date": _("The last day is before the first.")})
        return attrs


class PeriodFilter(django_filters.FilterSet):
    date = django_filters.DateFilter(method="covering", label=_("A day within the period"))
    date_from = django_filters.DateFilter("last_date", "gte")
    date_to = django_filters.DateFilter("first_date", "lte")

    def covering(self, periods: QuerySet[Any], name: str, date: datetime.date) -> QuerySet[Any]:
        return periods.filter(first_date__lte=date, last_date__gte=date)


class AbsenceSerializer(PeriodSerializer[Absence]):
    class Meta:
        model = Absence
        fields = ["id", "controller", "first_date", "last_date", "from_time", "note"]


class HolidaySerializer(PeriodSerializer[Holiday]):
    class Meta:
        model = Holiday
        fields = ["id", "name", "first_date", "last_date"]


class OneOffShiftSerializer(serializers.ModelSerializer[OneOffShift]):
    class Meta:
        model = OneOffShift
        fields = ["id", "controller", "date", "start", "end", "latest_start", "break_minutes"]
        validators: list[Any] = []  # check_one_off_shift words the clash better

    def validate(self, attrs: dict[str, Any]) -> dict[str, Any]:
        shift = copy.copy(self.instance) if isinstance(self.instance, OneOffShift) else OneOffShift()
        for name, value in attrs.items():
            setattr(shift, name, value)
        check_one_off_shift(shift)
        return attrs


class AbsenceFilter(PeriodFilter):
    controller = django_filters.ModelChoiceFilter(queryset=Controller.objects.all())


class AbsenceViewSet(RosterViewSet[Absence], viewsets.ModelViewSet[Absence]):
    """The days on which a controller is away. A day that is already planned changes only when it is planned again."""

    queryset = Absence.objects.all()
    serializer_class = AbsenceSerializer
    filterset_class = AbsenceFilter


class HolidayViewSet(RosterViewSet[Holiday], viewsets.ModelViewSet[Holiday]):
    """The days on which nobody works their weekly shift."""

    queryset = Holiday.objects.all()
    serializer_class = HolidaySerializer
    filterset_class = PeriodFilter


class OneOffShiftViewSet(RosterViewSet[OneOffShift], viewsets.ModelViewSet[OneOffShift]):
    """A controller's hours on one date, in place of their weekly shift. Two on one date are a split shift."""

    queryset = OneOffShift.objects.all()
    serializer_class = OneOffShiftSerializer
    filterset_fields = ["controller", "date"]


def register(router: BaseRouter) -> None:
    router.register("absences", AbsenceViewSet, basename="api-absence")
    router.register("holidays", HolidayViewSet, basename="api-holiday")
    router.register("one-off-shifts", OneOffShiftViewSet, basename="api-one-off-shift")
