"""A past for the town: visits that watched chosen lines and hours, and months with a known share hidden."""

import datetime

from agency.lib.clock import DAY, HOUR
from agency.models import Stop, Visit, WeeklyShift
from agency.network.feeds import today
from contracts.models.contract import Contract
from contracts.models.findings import MonthCheck

EVERYWHERE = [(line, hour) for line in "12349" for hour in range(6, 22, 2)]
RUNS_A_DAY = 560  # 180 of line 1, 150 of line 2, 120 of line 3, 90 of line 4 and 20 of line 9


def own_figures(**changes):
    """A contract whose figures fit the town."""
    Contract(**{"services_per_day": RUNS_A_DAY, "curve_scale": 5, "curve_most_hours": 60, **changes}).save()


def roster_all_day():
    WeeklyShift.objects.update(latest_start=datetime.time(16), start=datetime.time(5), end=datetime.time(11))


def watch(cells=EVERYWHERE, days=range(1, 15), status=Visit.Status.MADE):
    """On each of these days ago, one run of each (line, hour) is watched."""
    runs = [
        {
            "line": {"id": line, "name": line, "colour": ""},
            "trip_id": f"{line} at {hour}",
            "trip_start": hour * HOUR,
            "time": hour * HOUR,
            "day": 0,
            "direction": 0,
        }
        for line, hour in cells
    ]
    visit = {"stop": Stop.objects.first(), "start": 0, "end": DAY, "status": status, "expected": runs}
    Visit.objects.bulk_create(Visit(date=today() - datetime.timedelta(days=ago), **visit) for ago in days)


def observe(month, *, reported, hidden, error):
    """A month of 2026 with 10,000 runs. Its figures are shares of them."""
    share = {"estimate": hidden, "low": max(0, hidden - error), "high": hidden + error, "expected": 900, "seen": 880}
    share |= {"scheduled": 10_000, "reported": round(10_000 * reported)}
    estimates = {"hidden_share": share, "by_line": {}, "selectivity": None, "assumed": None}
    MonthCheck.objects.create(month=datetime.date(2026, month, 1), estimates=estimates)
