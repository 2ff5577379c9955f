from django.db import models
from django.utils.translation import gettext_lazy as _

from agency.models import Stop


class PartedStops(models.Model):
    """Two stops that are close, but cannot be watched from each other. The one with the lower key comes first."""

    first = models.ForeignKey(Stop, models.CASCADE, related_name="+", verbose_name=_("first stop"))
    second = models.ForeignKey(Stop, models.CASCADE, related_name="+", verbose_name=_("second stop"))

    class Meta:
        ordering = ["pk"]
        verbose_name = verbose_name_plural = _("parted stops")
        constraints = [models.UniqueConstraint(fields=["first", "second"], name="stops_are_parted_once")]

    def __str__(self) -> str:
        return f"{self.first} ({self.first.gtfs_id}) / {self.second} ({self.second.gtfs_id})"
