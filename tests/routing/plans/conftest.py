import datetime
from zoneinfo import ZoneInfo

import pytest
from django.utils import timezone

from agency.models import Office, WeeklyShift
from agency.network.importing import import_feed
from routing.models import PlanningSettings
from routing.plans.load_shifts import start_roster
from tests.feeds import CENTRE, TUESDAY, town


@pytest.fixture
def at(monkeypatch):
    """`at("10:30")` sets the town's clock on TUESDAY. Until then it is the evening before."""

    def at(time, days=0):
        date = TUESDAY + datetime.timedelta(days=days)
        now = datetime.datetime.combine(date, datetime.time.fromisoformat(time), ZoneInfo("Europe/Rome"))
        monkeypatch.setattr(timezone, "now", lambda: now.astimezone(datetime.UTC))

    at("20:00", -1)
    return at


@pytest.fixture
def site(db, tmp_path, at):
    """The town, with two controllers who work from 09:00 to 12:00."""
    import_feed(town().write(tmp_path))
    Office(lat=CENTRE[0], lon=CENTRE[1]).save()
    PlanningSettings(solve_seconds=1, method="greedy").save()
    start_roster()
    WeeklyShift.objects.update(end=datetime.time(12))
