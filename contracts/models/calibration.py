"""How many runs the agency's own controllers can watch, measured for several shift patterns.

Each plan is counted twice. The contract goes by the runs *watched*: those of any of its lines whose whole window lies
in a visit, at its stop or one within sight. The paper, and the first release, count the *services seen*: the frequent
lines' runs that are due at the visit's own stop.
"""

from typing import NamedTuple

from django.conf import settings
from django.db import models
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from agency.models import Feed, Job
from contracts.game.fitting import Fit


class Count(NamedTuple):
    """What a shift pattern finds on a mean day, by either way of counting."""

    shifts: list[int]  # minutes
    runs: float
    found: float
    greedy_found: float

    @property
    def hours(self) -> float:
        return sum(self.shifts) / 60

    @property
    def share(self) -> float:
        return self.found / self.runs if self.runs else 0

    @property
    def greedy_share(self) -> float:
        return self.greedy_found / self.runs if self.runs else 0

    @property
    def gain_over_greedy(self) -> float | None:
        return self.found / self.greedy_found - 1 if self.greedy_found else None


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
    # {"format": "fits/1"}, and the fields of a Fit, or null, under each kind and under "<kind>_watched".
    fits = models.JSONField(default=dict, blank=True)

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

    @property
    def ceiling_watched(self) -> Fit | None:
        return self._fit("ceiling_watched")

    @property
    def nightly_watched(self) -> Fit | None:
        return self._fit("nightly_watched")

    @property
    def counts_runs_watched(self) -> bool:
        """False until it has finished, and for one of the first release."""
        return "nightly_watched" in self.fits

    def curve(self, kind: str) -> Fit | None:
        """The one to show and adopt: of the runs watched, where they were counted."""
        return self._fit(f"{kind}_watched" if self.counts_runs_watched else kind)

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
    runs = models.FloatField(_("runs of the contract"), null=True, blank=True)
    watched = models.FloatField(_("runs watched"), null=True, blank=True)
    greedy_watched = models.FloatField(_("runs watched by the greedy routes"), null=True, blank=True)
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

    def count(self, *, watched: bool) -> Count:
        """Of the runs watched, or else of the services seen."""
        if watched:
            return Count(self.shifts, self.runs or 0, self.watched or 0, self.greedy_watched or 0)
        return Count(self.shifts, self.services or 0, self.seen or 0, self.greedy_seen or 0)
