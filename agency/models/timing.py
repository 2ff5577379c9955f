"""The times and days at which a complaint or a pin is to be checked."""

import datetime
from collections.abc import Sequence
from itertools import groupby

from django.db import models
from django.utils.dates import WEEKDAYS_ABBR
from django.utils.translation import gettext_lazy as _

from agency.lib.clock import DAY, HOUR, seconds_of

_NIGHT_ENDS = 3 * HOUR  # an earlier bus belongs to the service day before


class Timed(models.Model):
    """One time, a span or any time, on some days of the week or on any. The days are the calendar's."""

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

    @property
    def service_span(self) -> tuple[int, int] | None:
        """The span on the clock of the service day whose plan can meet it: 00:30 is 24:30 of the day before."""
        span = self.span
        return (span[0] + DAY, span[1] + DAY) if span and self._is_at_night else span

    def is_for_service_day(self, date: datetime.date) -> bool:
        """Whether that day's plan should meet it. Friday's does for 00:30 on Saturdays."""
        return self.holds_on(date + datetime.timedelta(days=self._is_at_night))

    @property
    def hours(self) -> str:
        return "–".join(f"{time:%H:%M}" for time in (self.time_from, self.time_to) if time is not None)

    @property
    def timing(self) -> str:
        """Such as "07:00–09:00, Mon–Fri". Empty for any time of any day."""
        return ", ".join(filter(None, [self.hours, days_in_words(self.weekdays)]))

    @property
    def _is_at_night(self) -> bool:
        return self.span is not None and self.span[1] < _NIGHT_ENDS


def days_in_words(weekdays: Sequence[int]) -> str:
    """Three or more days in a row are given by their ends: "Mon–Wed, Sat"."""
    parts = []
    for _offset, in_a_row in groupby(enumerate(sorted(weekdays)), key=lambda pair: pair[1] - pair[0]):
        names = [str(WEEKDAYS_ABBR[day]) for _place, day in in_a_row]
        parts += [f"{names[0]}–{names[-1]}"] if len(names) > 2 else names
    return ", ".join(parts)
