import datetime

import pytest

from agency.models import Feed
from contracts.core.timetables import feed_facts

MARCH = datetime.date(2026, 3, 1), datetime.date(2026, 3, 31)


def add_feed(imported, first="2026-01-01"):
    counts = dict.fromkeys(["stop_count", "line_count", "trip_count"], 1)
    dates = {"imported_at": f"{imported}T12:00Z", "first_date": first, "last_date": "2026-12-31"}
    Feed.objects.create(name="feed.zip", sha256=imported, timezone="Europe/Rome", **dates, **counts)


@pytest.mark.parametrize(
    ("earlier_feed_begins", "imported", "matters"),
    [("2026-01-01", "2026-06-01", False), ("2026-01-01", "2026-03-31", True), ("2026-03-10", "2026-06-01", True)],
)
def test_a_new_feed_matters_only_to_months_in_which_it_can_be_in_force(db, earlier_feed_begins, imported, matters):
    add_feed("2026-01-01", earlier_feed_begins)
    before = feed_facts(*MARCH)
    add_feed(imported)
    assert (feed_facts(*MARCH) != before) == matters
