import uuid

from django.conf import settings
from django.db import models
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from agency.models.network import Line, Stop
from agency.models.visits import Visit

RATINGS = [(1, _("Very poor")), (2, _("Poor")), (3, _("Fair")), (4, _("Good")), (5, _("Very good"))]


class Observation(models.Model):
    """A bus that a controller saw during a visit."""

    key = models.UUIDField(default=uuid.uuid4, unique=True)  # made by the phone, so that a resend changes nothing
    visit = models.ForeignKey(Visit, models.CASCADE, related_name="observations")
    # A nearby stop that the visit watches. It is empty for the visit's own.
    stop = models.ForeignKey(Stop, models.CASCADE, null=True, blank=True, related_name="+", verbose_name=_("stop"))
    time = models.IntegerField(_("time"))  # seconds of the visit's service day
    time_estimated = models.BooleanField(default=False)  # ticked on paper with no time: `time` is when it was due
    line = models.ForeignKey(Line, models.CASCADE, null=True, blank=True, related_name="observations")
    direction = models.SmallIntegerField(_("direction"), default=-1)  # -1 where it is not known

    # The listed run that the controller took it for. Both are empty for a bus that is not on the list.
    trip_id = models.TextField(blank=True)
    trip_start = models.IntegerField(null=True, blank=True)

    did_not_stop = models.BooleanField(_("did not stop"), default=False)
    left_early = models.BooleanField(_("left too soon"), default=False)
    turned_short = models.BooleanField(_("turned short"), default=False)
    vehicle = models.CharField(_("vehicle number"), max_length=40, blank=True)
    cleanliness = models.PositiveSmallIntegerField(_("cleanliness"), choices=RATINGS, null=True, blank=True)
    courtesy = models.PositiveSmallIntegerField(_("courtesy"), choices=RATINGS, null=True, blank=True)
    note = models.TextField(_("note"), blank=True)

    undone = models.BooleanField(_("undone"), default=False)  # a mistaken tap is kept, but is no evidence
    recorded_by = models.ForeignKey(settings.AUTH_USER_MODEL, models.SET_NULL, null=True, blank=True, related_name="+")
    recorded_at = models.DateTimeField(default=timezone.now)

    class Meta:
        ordering = ["visit_id", "time", "pk"]
        verbose_name = _("observation")

    def __str__(self) -> str:
        return f"{self.visit}: {self.line or '?'}"


class Tap(models.Model):
    """One thing that was reported, as it arrived. A visit's state and observations are its taps, played in order."""

    class Kind(models.TextChoices):
        START = "start", _("Started the visit")
        END = "end", _("Ended the visit")
        SKIP = "skip", _("Skipped the visit")
        BUS = "bus", _("Saw a bus")
        AMEND = "amend", _("Changed a bus's details")
        UNDO = "undo", _("Undid a tap")
        MISSED = "missed", _("Missed their bus")
        NO_SHOW = "no_show", _("Their bus did not come")
        HERE = "here", _("Said where they are")

    key = models.UUIDField(default=uuid.uuid4, unique=True)  # a bus's observation takes the same key
    format = models.PositiveSmallIntegerField(default=1)  # of `values`
    visit = models.ForeignKey(Visit, models.CASCADE, null=True, blank=True, related_name="taps")
    kind = models.CharField(max_length=10, choices=Kind, blank=True)
    at = models.DateTimeField(default=timezone.now)  # by the server's clock
    target = models.UUIDField(null=True, blank=True)  # the key of what it amends or undoes
    values = models.JSONField(default=dict, blank=True)  # mostly by the names of the fields that they set
    on_paper = models.BooleanField(default=False)

    # A tap that cannot be used is kept too, for the office to look at.
    refusal = models.TextField(blank=True)
    as_sent = models.TextField(blank=True)

    user = models.ForeignKey(settings.AUTH_USER_MODEL, models.SET_NULL, null=True, blank=True, related_name="+")
    received_at = models.DateTimeField(default=timezone.now)

    class Meta:
        ordering = ["at", "key"]
        indexes = [models.Index(fields=["id"], condition=~models.Q(refusal=""), name="refused_taps")]

    def __str__(self) -> str:
        return f"{self.kind} {self.key}"
