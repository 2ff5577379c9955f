from django.conf import settings
from django.core.serializers.json import DjangoJSONEncoder
from django.db import models
from django.urls import reverse
from django.utils import timezone
from django.utils.dateparse import parse_date
from django.utils.formats import date_format
from django.utils.translation import gettext_lazy as _


class Job(models.Model):
    """One piece of background work. The row is the truth: the broker only wakes a worker."""

    class Status(models.TextChoices):
        QUEUED = "queued", _("Waiting")
        RUNNING = "running", _("Running")
        DONE = "done", _("Done")
        FAILED = "failed", _("Failed")

    task = models.CharField(max_length=200)
    queue = models.CharField(max_length=40)
    label = models.CharField(max_length=200)
    params = models.JSONField(default=dict, blank=True, encoder=DjangoJSONEncoder)
    key = models.CharField(max_length=200, blank=True, help_text=_("Work with the same key is queued only once."))
    user = models.ForeignKey(settings.AUTH_USER_MODEL, models.SET_NULL, null=True, blank=True, related_name="jobs")
    language = models.CharField(max_length=20, blank=True)

    status = models.CharField(max_length=10, choices=Status.choices, default=Status.QUEUED, db_index=True)
    progress = models.FloatField(default=0)
    message = models.TextField(blank=True)
    result = models.JSONField(default=dict, blank=True, encoder=DjangoJSONEncoder)
    error = models.TextField(blank=True)
    crashed = models.BooleanField(default=False, help_text=_("The fault lay with the program, not with the input."))

    attempts = models.PositiveSmallIntegerField(default=0)
    claim = models.UUIDField(null=True, blank=True)  # names the one attempt that may still write to this row
    worker = models.CharField(max_length=300, blank=True)

    created_at = models.DateTimeField(default=timezone.now)
    woken_at = models.DateTimeField(null=True, blank=True)  # when the broker last took a message for it
    started_at = models.DateTimeField(null=True, blank=True)
    heartbeat_at = models.DateTimeField(null=True, blank=True)
    finished_at = models.DateTimeField(null=True, blank=True)

    class Meta:
        ordering = ["-pk"]
        constraints = [models.UniqueConstraint(fields=["key"], condition=~models.Q(key=""), name="job_key_is_unique")]

    def __str__(self) -> str:
        return str(self.label)

    def get_absolute_url(self) -> str:
        return reverse("job", args=[self.pk])

    @property
    def is_finished(self) -> bool:
        return self.status in (self.Status.DONE, self.Status.FAILED)

    @property
    def subject(self) -> str:
        """The day, month or file that it is about, if any."""
        for key, style in (("date", "j F Y"), ("month", "F Y")):
            if key in self.params:
                text = str(self.params[key])
                date = parse_date(text) or parse_date(f"{text}-01")
                return date_format(date, style) if date else text
        return str(self.params.get("name", ""))

    @property
    def seconds_taken(self) -> float | None:
        if self.started_at is None or self.finished_at is None:
            return None
        return max(1, (self.finished_at - self.started_at).total_seconds())

    @property
    def url(self) -> str:
        """Where to go once the job is done."""
        return str(self.result.get("url") or "")
