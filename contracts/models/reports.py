"""The operator's reports. Every one that was accepted is kept, with its file."""

import datetime

from django.conf import settings
from django.db import models
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from agency.spreadsheets import Outline


class Report(models.Model):
    class Status(models.TextChoices):
        PREVIEW = "preview", _("Preview")
        ACCEPTED = "accepted", _("Accepted")
        WITHDRAWN = "withdrawn", _("Withdrawn")

    name = models.TextField(_("file"))
    sha256 = models.CharField(max_length=64, db_index=True)
    choices = models.JSONField(default=dict, blank=True)  # the answers to what the file leaves open
    month = models.DateField(_("only this month"), null=True, blank=True)
    operator_id = models.TextField(_("only this operator"), null=True, blank=True)  # noqa: DJ001 ("" is a GTFS id)
    status = models.CharField(_("status"), max_length=10, choices=Status, default=Status.PREVIEW)
    is_simulated = models.BooleanField(_("simulated"), default=False)
    uploaded_at = models.DateTimeField(_("uploaded at"), default=timezone.now)
    uploaded_by = models.ForeignKey(settings.AUTH_USER_MODEL, models.SET_NULL, null=True, blank=True, related_name="+")
    accepted_at = models.DateTimeField(_("accepted at"), null=True, blank=True)
    withdrawn_at = models.DateTimeField(_("withdrawn at"), null=True, blank=True)
    received = models.DateField(_("received on"), default=timezone.localdate)
    fined_months = models.JSONField(default=list, blank=True)  # its months that had a hidden fine when it was accepted
    waiver = models.TextField(_("reason"), blank=True)  # why a manager let it count, though its month had closed

    first_date = models.DateField(_("first date"), null=True, blank=True)
    last_date = models.DateField(_("last date"), null=True, blank=True)
    performed = models.PositiveIntegerField(_("rows of trips that ran"), default=0)
    left_out = models.PositiveIntegerField(_("scheduled runs that it does not list"), default=0)
    reading = models.JSONField(
        default=dict, blank=True
    )  # what its preview showed: first rows, columns, words and money
    basis = models.CharField(max_length=64)  # a digest of the feeds and the lines that it was matched against

    class Meta:
        ordering = ["-pk"]
        verbose_name = _("report")

    def __str__(self) -> str:
        return self.name

    def get_absolute_url(self) -> str:
        return reverse("report", args=[self.pk])

    @property
    def is_in_force(self) -> bool:
        """For at least one of its months and operators."""
        return any(period.in_force for period in self.periods.all())

    @property
    def is_late(self) -> bool:
        """For at least one of its months and operators."""
        return any(period.is_late for period in self.periods.all())

    @property
    def outline(self) -> Outline:
        return Outline.from_json(self.reading.get("outline", {}))

    def may_leave_out(self, date: datetime.date) -> bool:
        """Whether it came before that day was over, or lists the trips that ran on other days only."""
        lists_other_days = self.performed and not (self.first_date or date) <= date <= (self.last_date or date)
        return bool(lists_other_days) or self.received <= date


class ReportFile(models.Model):
    """The file as it came, kept apart so that listing reports stays light."""

    report = models.OneToOneField(Report, models.CASCADE, primary_key=True, related_name="file")
    data = models.BinaryField()

    def __str__(self) -> str:
        return str(self.report)


class ReportPeriod(models.Model):
    """A month of one operator that a report speaks for. The last one accepted in time is in force."""

    report = models.ForeignKey(Report, models.CASCADE, related_name="periods")
    month = models.DateField(_("month"), db_index=True)
    operator_id = models.TextField(blank=True)
    operator_name = models.TextField(_("operator"))
    in_force = models.BooleanField(_("in force"), default=False)
    is_late = models.BooleanField(_("came after the month closed"), default=False)

    class Meta:
        ordering = ["month", "operator_name", "pk"]
        constraints = [
            models.UniqueConstraint(
                fields=["month", "operator_id"], condition=models.Q(in_force=True), name="one_report_in_force"
            )
        ]

    def __str__(self) -> str:
        return f"{self.month:%Y-%m} {self.operator_name}"


class ReportRow(models.Model):
    """A cancellation as the report gives it, and the run that it was matched to."""

    class Fit(models.TextChoices):
        MATCHED = "matched", _("Matched")
        UNMATCHED = "unmatched", _("Not matched")
        REPEATED = "repeated", _("Repeated")
        OUTSIDE = "outside", _("Set aside")

    class Standing(models.TextChoices):
        REPORTED = "reported", _("Reported")
        LATE = "late", _("Admitted late")

    report = models.ForeignKey(Report, models.CASCADE, related_name="rows")
    period = models.ForeignKey(ReportPeriod, models.CASCADE, null=True, blank=True, related_name="rows")
    number = models.PositiveIntegerField(_("line of the file"))  # 0 for a run that a table of trips performed omits
    written = models.TextField(_("as written"))
    fit = models.CharField(max_length=10, choices=Fit)
    standing = models.CharField(max_length=10, choices=Standing, blank=True)  # empty where it counts for nothing
    remark = models.TextField(_("remark"), blank=True)
    cause = models.CharField(_("cause"), max_length=100, blank=True)

    date = models.DateField(_("date"), db_index=True)  # the run's service day, or else the date as written
    trip_id = models.TextField(blank=True)
    trip_start = models.IntegerField(null=True, blank=True)
    line_id = models.TextField(blank=True)
    line_name = models.TextField(_("line"), blank=True)
    headsign = models.TextField(_("towards"), blank=True)
    twins = models.JSONField(
        default=dict, blank=True
    )  # other trips that the row may as well mean, with their headsigns

    class Meta:
        ordering = ["report_id", "number"]

    def __str__(self) -> str:
        return self.written

    @property
    def trip_ids(self) -> list[str]:
        """It cancels one of these."""
        return [self.trip_id, *self.twins]

    @property
    def headsigns(self) -> list[str]:
        return list(dict.fromkeys([self.headsign, *self.twins.values()]))
