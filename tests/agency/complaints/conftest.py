import pytest
from django.utils import timezone

from agency.core.roles import Role
from agency.lib.clock import moment, parse_time
from agency.network.importing import import_feed
from tests.agency.complaints.helpers import small_city
from tests.feeds import TUESDAY


@pytest.fixture
def clock(monkeypatch):
    """`clock("9:00")` sets the time on TUESDAY. It starts at 7:00."""

    def clock(time):
        monkeypatch.setattr(timezone, "now", lambda: moment(TUESDAY, parse_time(time), "Europe/Rome"))

    clock("7:00")
    return clock


@pytest.fixture(autouse=True)
def city(db, clock, tmp_path):
    return import_feed(small_city().write(tmp_path))


@pytest.fixture
def staff(signed_in):
    return signed_in(Role.COMPLAINTS)
