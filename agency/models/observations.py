import uuid

from django.conf import settings
from django.db import models
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from agency.models.network import Line
from agency.models.visits import Visit


class Observation(models.Model):
    """A bus that a controller saw during a visit."""

    key = models.UUIDField(default=uuid.uuid4, unique=True)  # made by the phone, so that a resend changes nothing
    visit = models.ForeignKey(Visit, models.CASCADE, related_name="observations")
    time = models.IntegerField(_("time"))  # seconds of the visit's service day
    line = models.ForeignKey(Line, models.CASCADE, null=True, blank=True, related_name="observations")
    direction = models.SmallIntegerField(_("direction"), default=-1)  # -1 where it is not known

    # The listed run that the controller took it for. Both are empty for a bus that is not on the list.
    trip_id = models.TextField(blank=True)
    trip_start = models.IntegerField(null=True, blank=True)

    did_not_stop = models.BooleanField(_("did not stop"), default=False)
    left_early = models.BooleanField(_("left too soon"), default=False)
    turned_short = models.BooleanField(_("turned short"), default=False)
    vehicle = models.CharField(_("vehicle number"), max_length=40, blank=True)
    cleanliness = models.PositiveSmallIntegerField(_("cleanliness"), null=True, blank=True)
    courtesy = models.PositiveSmallIntegerField(_("courtesy"), null=True, blank=True)
    note = models.TextField(_("note"), blank=True)

    undone = models.BooleanField(_("undone"), default=False)  # a mistaken tap is kept, but is no evidence
    recorded_by = models.ForeignKey(settings.AUTH_USER_MODEL, models.SET_NULL, null=True, blank=True, related_name="+")
    recorded_at = models.DateTimeField(default=timezone.now)

    class Meta:
        ordering = ["visit_id", "time", "pk"]
        verbose_name = _("observation")

    def __str__(self) -> str:
        return f"{self.visit}: {self.line or '?'}"
