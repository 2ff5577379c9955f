"""Calls that a feed lists, but at which no bus is owed, from the stored feed to the month's findings."""

import pytest

from contracts.findings.refresh import check_month
from contracts.models.findings import Finding
from tests.contracts.street import NOVEMBER, report, visit
from tests.feeds import Feed


def line_one():
    feed = Feed().stop("A", 0).stop("B", 1000).stop("C", 2000)
    return feed.frequent("1", "A B C", every=20, hop=5, start="8:00", end="12:00", both_ways=False)


def suspected(*seen, stop="A", start="7:50", end="8:55"):
    report(month=NOVEMBER)
    visit(stop, start, end, *seen)
    check_month(NOVEMBER)
    return sum(Finding.objects.values_list("count", flat=True))


@pytest.mark.parametrize(("seen", "missing"), [(["8:00", "8:20", "8:40"], 0), (["8:00", "8:40"], 1)])
def test_one_bus_answers_for_a_trip_that_is_listed_twice(load, seen, missing):
    feed = line_one()
    for name in ("trips.txt", "stop_times.txt"):
        feed.rows[name] += [row | {"trip_id": f"copy-{row['trip_id']}"} for row in feed.rows[name]]
    load(feed)
    assert suspected(*seen) == missing


@pytest.mark.parametrize(("kind", "missing"), [(0, 1), (3, 1), (2, 0)])
def test_a_run_that_must_be_booked_is_not_missed(load, kind, missing):
    feed = line_one()
    for call in feed.rows["stop_times.txt"]:
        if call["trip_id"] == "1-0-0820":
            call |= {"pickup_type": kind, "drop_off_type": kind}
    load(feed)
    assert suspected("8:00", "8:40") == missing


@pytest.mark.parametrize(("kind", "missing"), [(0, 1), (1, 0)])
def test_no_bus_is_missed_at_a_depot(load, kind, missing):
    feed = line_one()
    for call in feed.rows["stop_times.txt"]:
        if call["stop_id"] == "A":
            call |= {"pickup_type": kind, "drop_off_type": kind}
    load(feed)
    assert suspected("8:00", "8:40") == missing


def test_no_bus_is_missed_between_two_periods_of_service(load):
    feed = Feed().stop("A", 0).stop("B", 1000).trip("shuttle", "1", "A 7:00, B 7:05", direction_id=0)
    load(feed.headway("shuttle", "7:00", "9:00", 600).headway("shuttle", "16:00", "18:00", 600))
    assert suspected(start="9:30", end="10:30") == 0
