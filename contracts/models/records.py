"""The operator's record of the runs that it says it made. Rows are only ever added, so each has its time of arrival."""

from django.conf import settings
from django.db import models
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from agency.models import Line


class RecordImport(models.Model):
    """Files that were imported together."""

    name = models.TextField(_("name"))
    received_at = models.DateTimeField(_("received at"), default=timezone.now)
    imported_by = models.ForeignKey(settings.AUTH_USER_MODEL, models.SET_NULL, null=True, blank=True, related_name="+")
    is_generated = models.BooleanField(_("generated demo"), default=False)
    first_date = models.DateField(_("first date"))
    last_date = models.DateField(_("last date"))
    run_count = models.PositiveIntegerField(_("runs"))
    time_count = models.PositiveIntegerField(_("passing times"))
    warnings = models.JSONField(_("warnings"), default=list, blank=True)
    is_preview = models.BooleanField(_("preview"), default=False)  # it counts only once a manager accepts it
    effects = models.JSONField(default=list, blank=True)  # of a preview: a contracts.previews.effects.Effect a month
    withdrawn_at = models.DateTimeField(_("withdrawn at"), null=True, blank=True)  # it was loaded by mistake

    class Meta:
        ordering = ["-received_at", "-pk"]
        verbose_name = _("operator's record")

    def __str__(self) -> str:
        return self.name

    def get_absolute_url(self) -> str:
        return reverse("record-import", args=[self.pk])


class RecordPart(models.Model):
    """What one import, or a quarter of an hour of polling, says about one service day."""

    class Source(models.TextChoices):
        TRIPS = "trips", _("TIDES trips performed")
        VISITS = "visits", _("TIDES stop visits")
        MESSAGES = "messages", _("GTFS-Realtime files")
        POLLED = "polled", _("Live feed")

    date = models.DateField(_("date"), db_index=True)
    source = models.CharField(_("source"), max_length=10, choices=Source)
    record_import = models.ForeignKey(RecordImport, models.CASCADE, null=True, blank=True, related_name="parts")
    received_at = models.DateTimeField(_("received at"), default=timezone.now)
    digest = models.CharField(max_length=64)
    data = models.BinaryField()  # contracts.tracking.claims.Claims. It is last, so that listing parts need not read it

    class Meta:
        ordering = ["received_at", "pk"]

    def __str__(self) -> str:
        return f"{self.date}: {self.source}"


class LiveFeed(models.Model):
    """Where polling stands, so that any worker can take the next turn. There is one row."""

    turn = models.UUIDField(null=True, blank=True)  # names the one poll that may still write here
    next_turn_at = models.DateTimeField(default=timezone.now)
    started_at = models.DateTimeField(default=timezone.now)
    heard_at = models.DateTimeField(null=True, blank=True)  # when a fresh message last came
    stored_at = models.DateTimeField(default=timezone.now)  # when passing times last went into the record
    silent_since = models.DateTimeField(null=True, blank=True)  # counts only while runs are due
    fault = models.JSONField(default=dict, blank=True)  # of the last poll: its "kind", and what its words need
    state = models.BinaryField(default=b"", blank=True)  # the runs under way

    def __str__(self) -> str:
        return str(_("Live feed"))


class ReviewedDay(models.Model):
    """What a day's record shows by itself. `basis` is a digest of what that was worked out from."""

    date = models.DateField(_("date"), unique=True)
    basis = models.CharField(max_length=64)
    figures = models.JSONField()  # contracts.quality.record_review.DayFigures

    class Meta:
        ordering = ["date"]

    def __str__(self) -> str:
        return str(self.date)


class RecordRemark(models.Model):
    """Something in the record that a manager should see. It is never a finding by itself."""

    class Kind(models.TextChoices):
        UNTRACED = "untraced", _("No trace")
        CANCELLED = "cancelled", _("Cancelled in the record")
        TWO_PLACES = "two_places", _("One vehicle in two places")
        DELAY = "delay", _("Late only where a controller stood")
        SHORT = "short", _("Turned short")
        SKIPPED = "skipped", _("Stops skipped")
        REWRITTEN = "rewritten", _("Differs from the live feed")
        ANSWER = "answer", _("The operator's answer")

    day = models.ForeignKey(ReviewedDay, models.CASCADE, related_name="remarks")
    kind = models.CharField(_("kind"), max_length=12, choices=Kind)
    line = models.ForeignKey(Line, models.CASCADE, related_name="+", verbose_name=_("line"))
    trip_id = models.TextField()
    trip_start = models.IntegerField(_("start"))
    headsign = models.TextField(_("towards"), blank=True)
    detail = models.JSONField(default=dict, blank=True)  # facts, which depend on the kind

    class Meta:
        ordering = ["day__date", "trip_start", "pk"]
        indexes = [models.Index(fields=["day", "kind"])]

    def __str__(self) -> str:
        return f"{self.kind}: {self.trip_id}"


class MeasuredMonth(models.Model):
    """A month's service quality, kept so that its pages need not work it out."""

    month = models.DateField(unique=True)
    basis = models.CharField(max_length=64)
    measured_at = models.DateTimeField(default=timezone.now)
    tallies = models.JSONField()  # a LineTally by each line's primary key, with the reviews applied
    days_with_runs = models.JSONField(default=list)  # as ISO dates
    lines = models.JSONField()  # a contracts.quality.measuring.StoredLine by the same keys

    def __str__(self) -> str:
        return f"{self.month:%Y-%m}"
