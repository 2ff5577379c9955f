"""Operators, lines and stops. They keep their rows from feed to feed, and retire when a feed drops them.

A row's `gtfs_id` is merely its newest, and another row may have it too: see `agency.network.identity`.
"""

from typing import Any, ClassVar

from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import models
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from agency.models.feeds import Feed


class Operator(models.Model):
    gtfs_id = models.TextField(_("id"), db_index=True, blank=True)
    name = models.TextField(_("name"))
    in_contract = models.BooleanField(_("covered by the contract"), default=True)
    retired = models.BooleanField(_("retired"), default=False)

    class Meta:
        ordering = ["name", "pk"]
        verbose_name = _("operator")

    def __str__(self) -> str:
        return self.name


class _NotJoined(models.Manager[Any]):
    def get_queryset(self) -> models.QuerySet[Any]:
        return super().get_queryset().filter(joined_to=None)


class Recognised(models.Model):
    """A line or a stop. One that was joined to another is hidden, and kept so that parting them loses nothing."""

    kind: ClassVar[str]  # the name of its page, and of the field that points at it

    gtfs_id = models.TextField(_("id"), db_index=True)
    id_reused = models.BooleanField(default=False, editable=False)  # a later feed gave the id to another
    joined_to = models.ForeignKey("self", models.CASCADE, null=True, editable=False, related_name="+")
    handed_over = models.JSONField(default=dict, editable=False)  # what it gave to the row that it was joined to

    class Meta:
        abstract = True

    def get_absolute_url(self) -> str:
        return reverse(self.kind, args=[self.gtfs_id], query={"key": self.pk} if self.id_reused else None)


class Stop(Recognised):
    kind = "stop"

    code = models.TextField(_("code"), blank=True)
    name = models.TextField(_("name"))
    search_text = models.TextField(editable=False, blank=True)  # agency.lib.search_text.fold of name, code and id
    lat = models.FloatField(_("latitude"))
    lon = models.FloatField(_("longitude"))
    is_terminal = models.BooleanField(_("terminal"), default=False)
    own_value = models.FloatField(
        _("own value"),
        null=True,
        blank=True,
        validators=[MinValueValidator(0), MaxValueValidator(1000)],
        help_text=_("Added to the prize of every stay here. Leave it empty for the usual value."),
    )
    retired = models.BooleanField(_("retired"), default=False)

    objects: ClassVar[models.Manager["Stop"]] = _NotJoined()

    class Meta:
        ordering = ["name", "gtfs_id"]
        verbose_name = _("stop")

    def __str__(self) -> str:
        return self.name


class Line(Recognised):
    kind = "line"

    operator = models.ForeignKey(Operator, models.CASCADE, related_name="lines", verbose_name=_("operator"))
    short_name = models.TextField(_("number"), blank=True)
    long_name = models.TextField(_("name"), blank=True)
    search_text = models.TextField(editable=False, blank=True)  # agency.lib.search_text.fold of both names and the id
    position = models.PositiveIntegerField(default=0, editable=False)  # natural order of names: 2 before 11
    route_type = models.PositiveIntegerField(_("GTFS route type"))
    colour = models.CharField(_("colour"), max_length=7, blank=True)
    km = models.FloatField(_("length in km"), default=0)
    geometry = models.JSONField(default=list, blank=True)  # MultiLineString coordinates, [lon, lat]
    daily_runs = models.PositiveIntegerField(_("runs on a typical weekday"), default=0)
    daily_calls = models.PositiveIntegerField(_("stop calls on a typical weekday"), default=0)
    passengers = models.PositiveBigIntegerField(_("passengers a year"), null=True, blank=True)
    stops = models.ManyToManyField(Stop, through="LineStop", related_name="lines")
    retired = models.BooleanField(_("retired"), default=False)
    kept_apart = models.BooleanField(default=False, editable=False)  # from another line of the same number

    objects: ClassVar[models.Manager["Line"]] = _NotJoined()

    class Meta:
        ordering = ["position", "gtfs_id"]
        verbose_name = _("line")

    def __str__(self) -> str:
        return self.name

    @property
    def name(self) -> str:
        return self.short_name or self.long_name or self.gtfs_id


class LineStop(models.Model):
    """A line calls at a stop, in one direction."""

    line = models.ForeignKey(Line, models.CASCADE, related_name="line_stops")
    stop = models.ForeignKey(Stop, models.CASCADE, related_name="line_stops")
    direction = models.SmallIntegerField(_("direction"), default=-1)  # -1 where the feed gives none
    headsign = models.TextField(_("towards"), blank=True)
    position = models.PositiveIntegerField(default=0)

    class Meta:
        ordering = ["line_id", "direction", "position"]
        constraints = [models.UniqueConstraint(fields=["line", "stop", "direction"], name="one_call_a_direction")]

    def __str__(self) -> str:
        return f"{self.line}: {self.stop}"


class RouteId(models.Model):
    """A route of one feed, and the line that it belongs to. A feed's rows are in the order of its routes.txt."""

    feed = models.ForeignKey(Feed, models.CASCADE, related_name="route_ids")
    gtfs_id = models.TextField(_("id"))
    line = models.ForeignKey(Line, models.CASCADE, related_name="ids")
    short_name = models.TextField(_("number"), blank=True)
    long_name = models.TextField(_("name"), blank=True)
    route_type = models.PositiveIntegerField(_("GTFS route type"))

    class Meta:
        constraints = [models.UniqueConstraint(fields=["gtfs_id", "feed"], name="one_line_a_route_id")]

    def __str__(self) -> str:
        return self.gtfs_id

    @property
    def known_as(self) -> tuple[str, str]:
        """Its mode, and its number or name."""
        from agency.gtfs.lines import public_name  # loads NumPy, which most commands never need
        from agency.gtfs.modes import mode_of

        return mode_of(self.route_type), public_name(self.short_name, self.long_name) or self.gtfs_id


class StopId(models.Model):
    """The stop that an id means in one feed."""

    feed = models.ForeignKey(Feed, models.CASCADE, related_name="stop_ids")
    gtfs_id = models.TextField(_("id"))
    stop = models.ForeignKey(Stop, models.CASCADE, related_name="ids")

    class Meta:
        constraints = [models.UniqueConstraint(fields=["gtfs_id", "feed"], name="one_stop_an_id")]

    def __str__(self) -> str:
        return self.gtfs_id
