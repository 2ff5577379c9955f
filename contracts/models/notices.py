"""The notice of a month's findings, and what the operator answers."""

from typing import Any

from django.db import models
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext_lazy as _


class Notice(models.Model):
    """Findings and queries as they were put to the operator. It never changes: later ones go in another notice."""

    month = models.DateField(_("month"))
    version = models.PositiveIntegerField(_("number"))
    sent_at = models.DateTimeField(_("sent at"), default=timezone.now)
    sent_by = models.CharField(_("sent by"), max_length=150, blank=True)
    answer_by = models.DateField(_("answer by"))
    language = models.CharField(_("language"), max_length=10)
    note = models.TextField(_("note"), blank=True)
    document = models.JSONField()  # a contracts.notices.document.NoticeDocument
    findings = models.ManyToManyField("contracts.Finding", related_name="notices")

    class Meta:
        ordering = ["-month", "-version"]
        constraints = [models.UniqueConstraint(fields=["month", "version"], name="one_notice_a_version")]
        verbose_name = _("notice")

    def __str__(self) -> str:
        return f"{self.month:%Y-%m}/N{self.version}"

    def save(self, *args: Any, **kwargs: Any) -> None:
        if not self._state.adding:
            raise TypeError("a notice that was sent is frozen")
        super().save(*args, **kwargs)

    def get_absolute_url(self) -> str:
        return reverse("notice", args=[self.pk])


class _KeptFile(models.Model):
    name = models.CharField(_("file"), max_length=255)
    sha256 = models.CharField(max_length=64)
    data = models.BinaryField()
    added_at = models.DateTimeField(_("added at"), default=timezone.now)
    added_by = models.CharField(_("added by"), max_length=150, blank=True)

    class Meta:
        abstract = True
        ordering = ["pk"]

    def __str__(self) -> str:
        return self.name


class Reply(_KeptFile):
    """A notice's workbook, as it came back."""

    notice = models.ForeignKey(Notice, models.CASCADE, related_name="replies")
    received_on = models.DateField(_("received on"))


class Attachment(_KeptFile):
    """A file that bears on a finding, such as a driver's log."""

    finding = models.ForeignKey("contracts.Finding", models.CASCADE, related_name="attachments")


class Answer(models.Model):
    """What the operator said of a finding. Of several answers, the last one received stands."""

    class Position(models.TextChoices):
        ADMITTED = "admitted", _("Admitted")
        CONTESTED = "contested", _("Contested")

    finding = models.ForeignKey("contracts.Finding", models.CASCADE, related_name="answers")
    notice = models.ForeignKey(Notice, models.CASCADE, related_name="answers")
    reply = models.ForeignKey(Reply, models.CASCADE, null=True, blank=True, related_name="answers")  # none: typed in
    position = models.CharField(_("answer"), max_length=10, choices=Position)
    reason = models.TextField(_("reason"), blank=True)
    received_on = models.DateField(_("received on"))
    recorded_at = models.DateTimeField(default=timezone.now)

    class Meta:
        ordering = ["received_on", "pk"]

    def __str__(self) -> str:
        return self.position
