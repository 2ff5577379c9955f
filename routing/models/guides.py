from django.db import models
from django.utils import timezone

from routing.models.plans import Route


class OfflineGuide(models.Model):
    """What a phone needs to go on without a connection, worked out once for a published route."""

    route = models.OneToOneField(Route, models.CASCADE, primary_key=True, related_name="guide")
    begun_at = models.DateTimeField(default=timezone.now)
    data = models.JSONField(null=True, blank=True)  # a routing.street.guides.Guide; null while it is being made

    def __str__(self) -> str:
        return str(self.route)
