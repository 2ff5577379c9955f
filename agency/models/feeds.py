import datetime

from django.conf import settings
from django.db import models
from django.utils import timezone
from django.utils.translation import gettext_lazy as _


class Feed(models.Model):
    """One import of a GTFS feed. The newest is the current one."""

    name = models.TextField(_("name"))
    sha256 = models.CharField(max_length=64, db_index=True)
    imported_at = models.DateTimeField(_("imported at"), default=timezone.now)
    imported_by = models.ForeignKey(settings.AUTH_USER_MODEL, models.SET_NULL, null=True, blank=True, related_name="+")
    is_demo = models.BooleanField(_("generated demo"), default=False)
    timezone = models.CharField(_("time zone"), max_length=64)
    first_date = models.DateField(_("first date"))
    last_date = models.DateField(_("last date"))
    valid_from = models.DateField(_("valid from"), null=True, blank=True)  # as feed_info.txt says
    valid_to = models.DateField(_("valid to"), null=True, blank=True)
    corrected_at = models.DateTimeField(null=True, blank=True)  # when its lines or stops were last matched anew
    stop_count = models.PositiveIntegerField(_("stops"))
    line_count = models.PositiveIntegerField(_("lines"))
    trip_count = models.PositiveIntegerField(_("trips"))
    warnings = models.JSONField(_("warnings"), default=list, blank=True)

    class Meta:
        ordering = ["-imported_at", "-pk"]
        verbose_name = _("feed")

    def __str__(self) -> str:
        return self.name

    def vouches_for(self, date: datetime.date) -> bool:
        return (self.valid_from or date) <= date <= (self.valid_to or date)


class StoredTimetable(models.Model):
    """A feed's `Timetable.to_bytes()`, kept apart so that listing feeds stays light."""

    feed = models.OneToOneField(Feed, models.CASCADE, primary_key=True, related_name="stored_timetable")
    data = models.BinaryField()

    def __str__(self) -> str:
        return str(self.feed)


class FeedOverride(models.Model):
    """A planner's word on which feed is in force for some dates. The latest word wins."""

    feed = models.ForeignKey(Feed, models.CASCADE, related_name="overrides", verbose_name=_("feed"))
    first_date = models.DateField(_("first date"))
    last_date = models.DateField(_("last date"))

    class Meta:
        ordering = ["-pk"]
        constraints = [
            models.CheckConstraint(
                condition=models.Q(first_date__lte=models.F("last_date")),
                name="override_dates_in_order",
                violation_error_message=_("The last date is before the first."),
            )
        ]

    def __str__(self) -> str:
        return f"{self.feed}: {self.first_date} – {self.last_date}"


class FeedFetch(models.Model):
    """How one nightly fetch of the feed went."""

    class Outcome(models.TextChoices):
        IMPORTED = "imported", _("A new feed was imported.")
        UNCHANGED = "unchanged", _("The feed had not changed.")
        FAILED = "failed", _("The feed could not be fetched.")
        HELD_BACK = "held_back", _("The fetched feed loses much of the service, and was not imported.")

    at = models.DateTimeField(default=timezone.now)
    outcome = models.CharField(max_length=20, choices=Outcome)
    cause = models.TextField(blank=True)
    sha256 = models.CharField(max_length=64, blank=True)  # the feed's fingerprint, where one arrived

    class Meta:
        ordering = ["-pk"]

    def __str__(self) -> str:
        return self.get_outcome_display()
