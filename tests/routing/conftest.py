import pytest

from agency.models import Office
from agency.network.importing import import_feed
from routing.models import PlanningSettings
from routing.plans.load_shifts import start_roster
from tests.feeds import CENTRE, town


@pytest.fixture
def town_site(db, tmp_path):
    """The small town as the current feed, with an office, two controllers and a quick search."""
    feed = import_feed(town().write(tmp_path))
    Office(lat=CENTRE[0], lon=CENTRE[1]).save()
    PlanningSettings(solve_seconds=1).save()
    start_roster()
    return feed
