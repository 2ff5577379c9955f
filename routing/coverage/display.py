"""The coverage report in the shapes that its page draws."""

import math
from bisect import bisect_right
from collections import Counter
from collections.abc import Callable
from typing import Any

from django.urls import reverse
from django.utils.dates import WEEKDAYS_ABBR
from django.utils.formats import date_format
from django.utils.translation import gettext as _
from django.utils.translation import ngettext

from agency.models import Stop
from routing.coverage.report import Place, Report

_NEVER = 4  # the last band of the map
_SHADES = 4
_QUIET_SHARE = 0.01  # an hour with less of the day's calls than this is shown only if it has checks


def stop_map(report: Report) -> dict[str, Any]:
    """The stops in bands of days since covered: three within the target period, one beyond it, and never."""
    period = report.target_days
    limits = [math.ceil(period / 7), math.ceil(period / 2), period]
    dates = {date: date_format(date, "j M Y") for date in set(report.history.stops.values())}
    page_of = _stop_pages()
    stops = [
        {
            "name": own.stop.name,
            "at": (own.stop.lat, own.stop.lon),
            "url": page_of(own.stop),
            "band": _NEVER if own.days_since_covered is None else bisect_right(limits, own.days_since_covered),
            "days": own.days_since_covered,
            "visited": own.last_visited and dates[own.last_visited],
        }
        for own in report.stops
    ]
    labels = {
        band: _("%(least)s to %(most)s days") % {"least": least, "most": limit - 1}
        if least < limit - 1
        else _days(least)
        for band, (least, limit) in enumerate(zip([0, *limits], limits, strict=False))
        if least < limit
    }
    labels |= {len(limits): _("%(days)s or more") % {"days": _days(period)}, _NEVER: _("Never")}
    counts = Counter(stop["band"] for stop in stops)
    bands = [{"band": band, "label": label, "stops": counts[band]} for band, label in labels.items()]
    return {"stops": stops, "bands": bands}


def hour_table(report: Report) -> dict[str, Any]:
    """Checks by weekday and hour, beside when the buses run."""
    checks = {(own.weekday, own.hour): own.checks for own in report.hours}
    calls = report.territory.calls_by_hour
    all_calls, most = sum(calls) or 1, max(checks.values(), default=1)
    checked = {hour for _weekday, hour in checks}
    shown = checked | {hour for hour in range(24) if calls[hour] >= _QUIET_SHARE * all_calls}
    hours = range(min(shown, default=0), max(shown, default=-1) + 1)

    def cell(count: int) -> dict[str, int]:
        return {"checks": count, "shade": math.ceil(_SHADES * count / most)}

    return {
        "hours": hours,
        "rows": [(name, [cell(checks.get((day, hour), 0)) for hour in hours]) for day, name in WEEKDAYS_ABBR.items()],
        "check_percents": [
            round(100 * sum(checks.get((day, hour), 0) for day in range(7)) / (report.checks or 1)) for hour in hours
        ],
        "call_percents": [round(100 * calls[hour] / all_calls) for hour in hours],
        "unwatched_percent": round(100 * sum(calls[hour] for hour in range(24) if hour not in checked) / all_calls),
    }


def trend_chart(report: Report) -> dict[str, Any]:
    stops, lines = len(report.stops) or 1, len(report.lines) or 1
    return {
        "dates": [day.date for day in report.trend],
        "stops": [day.stops_covered / stops for day in report.trend],
        "lines": [day.lines_checked / lines for day in report.trend if report.lines],
    }


def _stop_pages() -> Callable[[Place], str]:
    """Reversing an address for each of a city's stops would take longer than the rest of the page."""
    before, _id, after = reverse("stop", args=["0"]).rpartition("0")

    def page_of(stop: Place) -> str:
        if stop.gtfs_id.isascii() and stop.gtfs_id.replace("_", "").replace("-", "").isalnum() and not stop.id_reused:
            return before + stop.gtfs_id + after
        return Stop(pk=stop.pk, gtfs_id=stop.gtfs_id, id_reused=stop.id_reused).get_absolute_url()

    return page_of


def _days(count: int) -> str:
    return ngettext("%(count)s day", "%(count)s days", count) % {"count": count}
