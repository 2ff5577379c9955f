"""A month goes by the date of its first day."""

import calendar
import datetime
import re

from django.utils.translation import gettext as _

from agency.errors import InputError
from agency.models import Visit
from contracts.models.reports import ReportPeriod
from contracts.models.statements import Statement

PATTERN = r"(?:19|2[01])[0-9]{2}-(?:0[1-9]|1[0-2])"


def parse_month(text: str) -> datetime.date:
    if not re.fullmatch(PATTERN, text.strip()):
        raise InputError(_("“%(value)s” is not a month. Write it like 2026-11.") % {"value": text})
    return datetime.date.fromisoformat(f"{text.strip()}-01")


def days_of(month: datetime.date) -> list[datetime.date]:
    return [month.replace(day=day) for day in range(1, calendar.monthrange(month.year, month.month)[1] + 1)]


def months_with_records() -> list[datetime.date]:
    """The months that have a report, a statement or a visit that was made, newest first."""
    days = Visit.objects.filter(status=Visit.Status.MADE).order_by().values_list("date", flat=True).distinct()
    visited = {day.replace(day=1) for day in days}  # SQLite would call Python for each visit
    reported = ReportPeriod.objects.filter(in_force=True).values_list("month", flat=True)
    return sorted({*visited, *reported, *Statement.objects.values_list("month", flat=True)}, reverse=True)
