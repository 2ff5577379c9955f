"""The times and days at which a complaint or a pin is to be checked."""

import datetime

from django.db import models
from django.utils.translation import gettext_lazy as _

from agency.lib.clock import DAY, seconds_of


class Timed(models.Model):
    """One time, a span or any time, on some days of the week or on any."""

    time_from = models.TimeField(_("time"), null=True, blank=True)
    time_to = models.TimeField(_("until"), null=True, blank=True)
    weekdays = models.JSONField(_("days"), default=list, blank=True)  # 0 is Monday

    class Meta:
        abstract = True

    @property
    def span(self) -> tuple[int, int] | None:
        """The first and last second, counted from midnight. An end before the start is on the next day."""
        if self.time_from is None:
            return None
        first = seconds_of(self.time_from)
        last = first if self.time_to is None else seconds_of(self.time_to)
        return first, last + DAY if last < first else last

    def holds_on(self, date: datetime.date) -> bool:
        return not self.weekdays or date.weekday() in self.weekdays
