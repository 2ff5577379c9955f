"""How many services the agency's own controllers can see, measured for several shift patterns."""

from django.conf import settings
from django.db import models
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from agency.models import Feed, Job
from contracts.game.fitting import Fit


class Calibration(models.Model):
    feed = models.ForeignKey(Feed, models.SET_NULL, null=True, related_name="+")
    feed_name = models.TextField(_("feed"))
    is_demo = models.BooleanField(default=False)
    dates = models.JSONField(_("days planned"))  # ISO dates; the ceiling is measured on the first
    line_ids = models.JSONField(default=list)  # the lines that the contract covered
    seconds = models.FloatField(_("seconds of search for each plan"))
    hour_cost = models.FloatField(_("cost of a control hour"))
    created_at = models.DateTimeField(_("started at"), default=timezone.now)
    created_by = models.ForeignKey(settings.AUTH_USER_MODEL, models.SET_NULL, null=True, blank=True, related_name="+")
    finished_at = models.DateTimeField(_("finished at"), null=True, blank=True)
    fits = models.JSONField(default=dict, blank=True)  # {"format": "fits/1", kind: the fields of a Fit, or null}

    class Meta:
        ordering = ["-pk"]
        verbose_name = _("calibration")

    def __str__(self) -> str:
        return str(_("Calibration %(number)s") % {"number": self.pk})

    def get_absolute_url(self) -> str:
        return reverse("calibration", args=[self.pk])

    @property
    def ceiling(self) -> Fit | None:
        return self._fit(Trial.Kind.CEILING)

    @property
    def nightly(self) -> Fit | None:
        return self._fit(Trial.Kind.NIGHTLY)

    def _fit(self, kind: str) -> Fit | None:
        return Fit(**self.fits[kind]) if self.fits.get(kind) else None


class Trial(models.Model):
    """One shift pattern of a calibration, which one job measures. Its counts are means over its days."""

    class Kind(models.TextChoices):
        CEILING = "ceiling", _("Counting only")
        NIGHTLY = "nightly", _("Nightly settings")

    calibration = models.ForeignKey(Calibration, models.CASCADE, related_name="trials")
    kind = models.CharField(_("kind"), max_length=10, choices=Kind)
    shifts = models.JSONField(_("shifts, in minutes"))
    job = models.ForeignKey(Job, models.SET_NULL, null=True, blank=True, related_name="+")
    services = models.FloatField(_("services a day"), null=True, blank=True)
    seen = models.FloatField(_("services seen"), null=True, blank=True)
    greedy_seen = models.FloatField(_("services seen by the greedy routes"), null=True, blank=True)

    class Meta:
        ordering = ["pk"]

    def __str__(self) -> str:
        return f"{self.get_kind_display()}: {self.pattern}"

    @property
    def pattern(self) -> str:
        """Hours of each shift, as the paper writes them: 6–6–6."""
        return "–".join(f"{minutes / 60:g}" for minutes in self.shifts)

    @property
    def hours(self) -> float:
        return float(sum(self.shifts) / 60)

    @property
    def share(self) -> float | None:
        return self.seen / self.services if self.seen is not None and self.services else None

    @property
    def greedy_share(self) -> float | None:
        return self.greedy_seen / self.services if self.greedy_seen is not None and self.services else None

    @property
    def gain_over_greedy(self) -> float | None:
        return self.seen / self.greedy_seen - 1 if self.seen is not None and self.greedy_seen else None
