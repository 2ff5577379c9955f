"""What comes of comparing a month's report with the controllers' sightings."""

from django.db import models
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from agency.lib.clock import DAY, format_time
from agency.models import Line
from contracts.checking.tallies import LineTally


class MonthCheck(models.Model):
    """The last comparison of a month. `basis` is a digest of what it was made from, and tells when it is stale."""

    month = models.DateField(unique=True)
    basis = models.CharField(max_length=64)
    checked_at = models.DateTimeField(default=timezone.now)
    visits = models.PositiveIntegerField(default=0)  # those that are evidence
    days_without_feed = models.PositiveSmallIntegerField(default=0)
    tallies = models.JSONField(default=dict)  # a contracts.checking.tallies.LineTally for each line's GTFS id
    by_line = models.JSONField(default=dict)  # the same by each line's primary key, which outlasts a feed
    days = models.JSONField(default=dict)  # for each ISO date that has a feed, its number of visits
    estimates = models.JSONField(null=True, blank=True)  # contracts.findings.estimates.Estimates

    def __str__(self) -> str:
        return f"{self.month:%Y-%m}"

    def line_tallies(self) -> dict[int, LineTally]:
        """By primary key, each line of the contract that has runs in the month."""
        return {int(line): LineTally(**tally) for line, tally in self.by_line.items()}


class Experience(models.Model):
    """What a month's visits taught about delays, the record and the controllers. The next month starts from it."""

    month = models.DateField(unique=True)
    lessons = models.JSONField()  # contracts.checking.learning.Lessons

    def __str__(self) -> str:
        return f"{self.month:%Y-%m}"


class CheckedRun(models.Model):
    """A run that was due during a visit, and what became of it."""

    class Verdict(models.TextChoices):
        SEEN = "seen", _("Seen")
        REPORTED = "reported", _("Reported missing")
        SUSPECTED = "suspected", _("Suspected hidden")
        INCONCLUSIVE = "inconclusive", _("Inconclusive")

    class Ground(models.TextChoices):
        SEEN = "seen", _("A bus passed on time.")
        SEEN_ANYWAY = "seen_anyway", _("It was reported cancelled, but a bus passed that no other run accounts for.")
        REPORTED = "reported", _("The operator reported it cancelled.")
        SUSPECTED = "suspected", _("No bus that passed accounts for it.")
        AMONG_SUSPECTED = "among_suspected", _("It is one of several runs for which too few buses passed.")
        OFF_TIME = "off_time", _("Its bus passed, but early or late.")
        DOUBTFUL = "doubtful", _("It may have been late, or another bus may account for it.")
        HEADWAY = "headway", _("The line runs to a headway, so buses are only counted.")
        ESTIMATED = "estimated", _("The timetable gives no time at this stop.")
        EDGE = "edge", _("Its window was not wholly inside the visit.")
        UNCOUNTED = "uncounted", _("The visit could show this bus, but not the lack of it.")
        NO_REPORT = "no_report", _("No bus passed, but the operator's report is not in yet.")

    month_check = models.ForeignKey(MonthCheck, models.CASCADE, related_name="runs")
    date = models.DateField(_("date"))
    line = models.ForeignKey(Line, models.CASCADE, related_name="+", verbose_name=_("line"))
    trip_id = models.TextField()
    trip_start = models.IntegerField()
    headsign = models.TextField(_("towards"), blank=True)
    visit_id = models.BigIntegerField()
    stop_name = models.TextField(_("stop"))
    due = models.IntegerField(_("due"))
    seen = models.IntegerField(_("seen"), null=True, blank=True)
    verdict = models.CharField(_("verdict"), max_length=12, choices=Verdict)
    ground = models.CharField(_("why"), max_length=20, choices=Ground)

    class Meta:
        ordering = ["date", "due", "pk"]

    def __str__(self) -> str:
        return f"{self.date} {self.trip_id}"


class Finding(models.Model):
    """A difference between the report and the street. It keeps its row and its review through new comparisons."""

    class Kind(models.TextChoices):
        HIDDEN = "hidden", _("Suspected hidden")
        SEEN_ANYWAY = "seen_anyway", _("Reported cancelled, but seen")

    class Decision(models.TextChoices):
        CONFIRMED = "confirmed", _("Confirmed")
        DISMISSED = "dismissed", _("Dismissed")

    class State(models.TextChoices):
        OPEN = "open", _("To review")
        QUERY = "query", _("To ask the operator")
        CHANGED = "changed", _("Review again")
        CONFIRMED = "confirmed", _("Confirmed")
        DISMISSED = "dismissed", _("Dismissed")
        FLAGGED = "flagged", _("Reported, but seen")
        LAPSED = "lapsed", _("Lapsed")

    WAITING = (State.OPEN, State.CHANGED)

    key = models.CharField(max_length=64, unique=True)  # a digest of the kind and the runs
    kind = models.CharField(_("kind"), max_length=12, choices=Kind)
    month = models.DateField(_("month"), db_index=True)
    date = models.DateField(_("date"))
    time = models.IntegerField(_("due"))
    line = models.ForeignKey(Line, models.CASCADE, related_name="findings", verbose_name=_("line"))
    headsign = models.TextField(_("towards"), blank=True)
    runs = models.JSONField(_("runs"))  # [trip id, start] of each
    count = models.PositiveIntegerField(_("how many of the runs"))
    chance = models.FloatField(_("chance"), null=True, blank=True)  # that it is true. Release 0.1 gave none
    firm = models.BooleanField(_("firm"), default=True)  # otherwise it is a query
    evidence = models.JSONField(_("evidence"))  # a contracts.checking.evidence.Evidence for each visit
    fingerprint = models.CharField(max_length=64)
    state = models.CharField(_("state"), max_length=10, choices=State, default=State.OPEN)

    decision = models.CharField(_("decision"), max_length=10, choices=Decision, blank=True)
    reason = models.TextField(_("reason"), blank=True)
    reviewed_by = models.CharField(_("reviewed by"), max_length=150, blank=True)
    reviewed_at = models.DateTimeField(_("reviewed at"), null=True, blank=True)
    reviewed_fingerprint = models.CharField(max_length=64, blank=True)

    class Meta:
        ordering = ["date", "time", "pk"]
        verbose_name = _("finding")

    def __str__(self) -> str:
        return f"{self.line} → {self.headsign}, {self.date} {format_time(self.time % DAY)[:5]}"

    def get_absolute_url(self) -> str:
        return reverse("finding", args=[self.pk])

    @property
    def can_be_reviewed(self) -> bool:
        return self.kind == self.Kind.HIDDEN and self.state != self.State.LAPSED

    def standing_state(self) -> str:
        """Its state while the comparison upholds it. A decision holds only for the evidence that it was made on."""
        if self.kind == self.Kind.SEEN_ANYWAY:
            return self.State.FLAGGED
        if not self.decision:
            return self.State.OPEN if self.firm else self.State.QUERY
        return self.decision if self.reviewed_fingerprint == self.fingerprint else self.State.CHANGED
