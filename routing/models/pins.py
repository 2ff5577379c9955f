from django.conf import settings
from django.core.validators import MaxValueValidator
from django.db import models
from django.utils.translation import gettext_lazy as _

from agency.models import Stop
from agency.models.absences import Period
from agency.models.complaints import LONGEST_STAY
from agency.models.timing import Timed


class Pin(Period, Timed):
    """A planner's order to visit a stop on each of some days, or to keep away from it."""

    class Kind(models.TextChoices):
        PIN = "pin", _("Pinned")
        BAN = "ban", _("Banned")

    stop = models.ForeignKey(Stop, models.CASCADE, related_name="pins", verbose_name=_("stop"))
    kind = models.CharField(_("kind"), max_length=3, choices=Kind)
    least_stay = models.PositiveSmallIntegerField(
        _("least stay"), default=0, validators=[MaxValueValidator(LONGEST_STAY)], help_text=_("In minutes.")
    )
    created_by = models.ForeignKey(settings.AUTH_USER_MODEL, models.SET_NULL, null=True, blank=True, related_name="+")

    class Meta:
        ordering = ["pk"]
        verbose_name = _("pin")

    def __str__(self) -> str:
        return f"{self.get_kind_display()}: {self.stop}"
