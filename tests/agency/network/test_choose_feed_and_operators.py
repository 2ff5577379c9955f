import datetime

import pytest
from django.urls import reverse

from agency.core.roles import Role
from agency.models import FeedOverride, Operator
from agency.network.feeds import feed_in_force
from tests.feeds import tiny

FIRST, LAST = datetime.date(2080, 1, 1), datetime.date(2080, 3, 31)
DAY = datetime.date(2080, 2, 10)


@pytest.fixture
def feeds(load):
    return load(tiny(first=FIRST, last=LAST)), load(tiny(first=FIRST, last=LAST).trip("t2", "1", "A 9:00, B 9:05"))


def test_a_planner_puts_an_older_feed_in_force_and_takes_that_back(feeds, planner, api):
    older, newer = feeds
    planner.post(reverse("feed-override-add"), {"feed": older.pk, "first_date": FIRST, "last_date": DAY})
    assert (feed_in_force(DAY), feed_in_force(LAST)) == (older, newer)
    in_force = api(Role.MANAGER).get("/api/v1/feeds/", {"in_force": DAY}).json()["results"]
    assert [feed["id"] for feed in in_force] == [older.pk]

    planner.post(reverse("feed-override-remove", args=[FeedOverride.objects.get().pk]))
    assert feed_in_force(DAY) == newer


@pytest.mark.parametrize(
    ("first", "last", "cause"),
    [(DAY, FIRST, "before the first"), (DAY, "2080-04-01", "covers only"), (DAY, "", "required")],
)
def test_dates_that_the_feed_cannot_serve_are_refused(feeds, planner, first, last, cause):
    typed = {"feed": feeds[0].pk, "first_date": first, "last_date": last}
    page = planner.post(reverse("feed-override-add"), typed).text
    assert cause in page
    assert f'value="{first}"' in page
    assert not FeedOverride.objects.exists()


def test_a_planner_chooses_the_contracts_operators_but_not_none(load, planner):
    feed = tiny().row("agency.txt", agency_id="b", agency_name="Coaches", agency_timezone="Europe/Rome")
    load(feed.line("C", agency_id="b").trip("c", "C", "A 9:00, B 9:05"))
    coaches = Operator.objects.get(gtfs_id="b")
    planner.post(reverse("contract-operators"), {"operators": [coaches.pk]})
    assert "at least one operator" in planner.post(reverse("contract-operators")).text
    assert Operator.objects.get(in_contract=True) == coaches
    lines = planner.get("/lines/", {"operator": coaches.pk}).context["page_obj"]
    assert [line.gtfs_id for line in lines] == ["C"]
