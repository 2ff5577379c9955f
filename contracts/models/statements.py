from typing import Any

from django.db import models
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext_lazy as _


class Statement(models.Model):
    """A month's fines as they were issued. It never changes: a correction is the month's next version."""

    month = models.DateField(_("month"))
    version = models.PositiveIntegerField(_("version"))
    issued_at = models.DateTimeField(_("issued at"), default=timezone.now)
    issued_by = models.CharField(_("issued by"), max_length=150, blank=True)
    note = models.TextField(_("note"), blank=True)
    currency = models.CharField(_("currency"), max_length=3)
    total = models.DecimalField(_("total"), max_digits=22, decimal_places=2)
    digest = models.CharField(max_length=64)  # of what the document charges, and on what grounds
    document = models.JSONField()  # a contracts.statements.document.Document

    class Meta:
        ordering = ["-month", "-version"]
        constraints = [models.UniqueConstraint(fields=["month", "version"], name="one_statement_a_version")]
        verbose_name = _("statement")

    def __str__(self) -> str:
        return f"{self.month:%Y-%m}/{self.version}"

    def save(self, *args: Any, **kwargs: Any) -> None:
        if not self._state.adding:
            raise TypeError("an issued statement is frozen")
        super().save(*args, **kwargs)

    def get_absolute_url(self) -> str:
        return reverse("statement", args=[f"{self.month:%Y-%m}", self.version])


class _Ruling(models.Model):
    reason = models.TextField(_("reason"))
    decided_by = models.CharField(_("decided by"), max_length=150, blank=True)
    decided_at = models.DateTimeField(_("decided at"), default=timezone.now)

    class Meta:
        abstract = True


class Waiver(_Ruling):
    """A manager lets runs of a finding that were admitted late count as reported misses."""

    finding = models.OneToOneField("contracts.Finding", models.CASCADE, related_name="waiver")
    count = models.PositiveIntegerField()  # so that admitting more of its runs afterwards waives no more

    def __str__(self) -> str:
        return self.reason


class RejectedExcuse(_Ruling):
    """A reported miss that is fined although its cause would excuse it. It holds whatever later reports claim."""

    date = models.DateField(_("date"))
    trip_id = models.TextField()
    trip_start = models.IntegerField()

    class Meta:
        ordering = ["date", "trip_start", "pk"]
        constraints = [models.UniqueConstraint(fields=["date", "trip_id", "trip_start"], name="one_rejection_a_run")]
        verbose_name = _("rejected excuse")

    def __str__(self) -> str:
        return f"{self.date} {self.trip_id}"
