import datetime

import pytest

from agency.models import Feed, FeedOverride
from agency.network.feeds import feed_in_force


def day(number):
    return datetime.date(2026, 3, number)


@pytest.fixture
def feeds(db):
    def feed(name, imported, first, last):
        when = datetime.datetime.combine(day(imported), datetime.time(12), datetime.UTC)
        counts = {"stop_count": 1, "line_count": 1, "trip_count": 1}
        dates = {"imported_at": when, "first_date": day(first), "last_date": day(last)}
        return Feed.objects.create(name=name, timezone="Europe/Rome", **dates, **counts)

    return feed("old", imported=5, first=1, last=25), feed("new", imported=10, first=2, last=20)


def test_the_newest_feed_imported_by_then_is_in_force_or_else_the_earliest(feeds):
    old, new = feeds
    assert [feed_in_force(day(number)) for number in (3, 9, 10, 20, 21, 26)] == [old, old, new, new, old, None]


def test_a_planner_can_override_that(feeds):
    old, new = feeds
    FeedOverride.objects.create(feed=old, first_date=day(12), last_date=day(13))
    assert (feed_in_force(day(13)), feed_in_force(day(14))) == (old, new)
