from typing import Any

from django.db import models
from django.urls import reverse
from django.utils.translation import gettext_lazy as _
from django.utils.translation import pgettext_lazy

from agency.models.network import Line, Stop
from agency.models.staff import Controller


class VisitQuerySet(models.QuerySet["Visit"]):
    def history(self) -> "VisitQuerySet":
        """The visits that were made, and the published ones that nobody has reported on."""
        return self.exclude(status__in=[Visit.Status.SKIPPED, Visit.Status.WITHDRAWN])

    def not_withdrawn(self) -> "VisitQuerySet":
        return self.exclude(status=Visit.Status.WITHDRAWN)


class Visit(models.Model):
    """A controller's stay at a stop, from the moment that its plan is published. Visits are the history."""

    class Status(models.TextChoices):
        PLANNED = "planned", _("Planned")
        STARTED = "started", _("Under way")
        MADE = "made", pgettext_lazy("visit", "Made")
        SKIPPED = "skipped", _("Skipped")
        WITHDRAWN = (
            "withdrawn",
            pgettext_lazy("visit", "Withdrawn"),
        )  # by a replan; a phone may hold taps for it

    class Origin(models.TextChoices):
        PLAN = "plan", _("Planned")
        SURVEY = "survey", pgettext_lazy("visit", "Imported")
        WAIT = "wait", _("Waiting for a bus")

    date = models.DateField(_("date"))
    stop = models.ForeignKey(Stop, models.CASCADE, related_name="visits", verbose_name=_("stop"))
    controller = models.ForeignKey(
        Controller, models.SET_NULL, null=True, blank=True, related_name="visits", verbose_name=_("controller")
    )
    status = models.CharField(_("status"), max_length=10, choices=Status, default=Status.PLANNED)
    start = models.IntegerField(_("planned start"))  # seconds of the service day
    end = models.IntegerField(_("planned end"))
    lines = models.ManyToManyField(Line, related_name="visits", blank=True, verbose_name=_("lines checked"))
    expected = models.JSONField(default=list, blank=True)  # the runs due, each a routing.models.steps.DueRun
    actual_start = models.IntegerField(_("arrived"), null=True, blank=True)
    actual_end = models.IntegerField(_("left"), null=True, blank=True)
    no_bus_passed = models.BooleanField(_("no bus passed"), default=False)  # on the controller's word
    skip_reason = models.TextField(_("why it was skipped"), blank=True)
    count_incomplete = models.BooleanField(_("count incomplete"), default=False)  # so an unseen run proves nothing

    origin = models.CharField(_("origin"), max_length=10, choices=Origin, default=Origin.PLAN)
    surveyor = models.CharField(_("surveyor"), max_length=100, blank=True)  # someone who is not on the roster
    source_key = models.CharField(max_length=80, blank=True, editable=False)  # so that no visit is imported twice
    for_request = models.BooleanField(_("for a complaint or a pin"), default=False)  # so it is no fair sample
    own_runs = models.JSONField(default=list, blank=True)  # [trip id, start] of the buses that bring and take them

    # What the plan said, kept at the first report so that an undo can go back to it.
    check_minutes = models.JSONField(null=True, blank=True)  # by line id, the stay that checks each planned line
    was_withdrawn = models.BooleanField(default=False)

    objects = VisitQuerySet.as_manager()

    class Meta:
        ordering = ["-date", "start", "pk"]
        indexes = [
            models.Index(fields=["date", "status"]),  # rows are wide, so counting the history must not read them
            models.Index(fields=["stop", "date"]),
            models.Index(fields=["controller", "date"]),
        ]
        constraints = [
            models.UniqueConstraint(
                fields=["source_key"], condition=~models.Q(source_key=""), name="one_visit_a_source"
            )
        ]
        verbose_name = _("visit")

    def __str__(self) -> str:
        return f"{self.date}: {self.stop}"

    def get_absolute_url(self) -> str:
        return reverse("visit", args=[self.pk])

    def runs_listed(self) -> list[tuple[Stop | None, dict[str, Any]]]:
        """The runs to tick, in order of time, each with its nearby stop, or with None at the visit's own.

        A run that calls at two of the stops is one bus, so it is listed at the first only.
        """
        listed: list[tuple[Stop | None, dict[str, Any]]] = [(None, run) for run in self.expected]
        for place in self.nearby.all():
            known = {(run["trip_id"], run["trip_start"]) for _stop, run in listed}
            listed += [(place.stop, run) for run in place.expected if (run["trip_id"], run["trip_start"]) not in known]
        return sorted(listed, key=lambda pair: pair[1]["time"])

    @property
    def seconds_stayed(self) -> int | None:
        return None if self.actual_start is None or self.actual_end is None else self.actual_end - self.actual_start


class NearbyStop(models.Model):
    """Another stop that is watched during a visit, such as the one across the street."""

    visit = models.ForeignKey(Visit, models.CASCADE, related_name="nearby")
    stop = models.ForeignKey(Stop, models.CASCADE, related_name="watched_from_nearby", verbose_name=_("stop"))
    expected = models.JSONField(default=list, blank=True)  # as a visit's

    class Meta:
        ordering = ["visit_id", "pk"]
        constraints = [models.UniqueConstraint(fields=["visit", "stop"], name="a_nearby_stop_once")]

    def __str__(self) -> str:
        return str(self.stop)
