"""What a month makes of twin trips and empty visits, from the stored report and sightings."""

import datetime

import pytest

from agency.core.roles import Role
from agency.lib.clock import parse_time
from agency.models import Visit
from agency.network.importing import import_feed
from contracts.findings.refresh import check_month, current_check
from contracts.models.findings import Finding
from contracts.quality.monthly import month_quality
from contracts.reports.summary import cancelled_runs
from contracts.statements.drafting import draft
from tests.contracts.street import NOVEMBER, report, tap, two_operators, visit

BY_LINE = "date,line,departure_time,direction"


@pytest.fixture(autouse=True)
def feed(db, tmp_path):
    feed = two_operators().trip("to-b", "1", "A 13:00, B 13:05", direction_id=0)
    import_feed(feed.trip("to-c", "1", "A 13:00, C 13:09", direction_id=0).write(tmp_path))


def standing():
    check_month(NOVEMBER)
    return [[trip for trip, _start in each.runs] for each in Finding.objects.exclude(state=Finding.State.LAPSED)]


def see_twin(trip_id, headsign):
    made = visit("A", "12:55", "13:20")
    made.expected = [{"trip_id": trip_id, "headsign": headsign}]
    made.save()
    bus = tap(made, "13:01")
    bus.trip_id, bus.trip_start = trip_id, parse_time("13:00")
    bus.save()


@pytest.mark.parametrize("seen", [("to-b", "Stop B"), ("to-c", "Stop C")])
def test_a_row_that_fits_two_branches_is_fined_once_and_covers_whichever_is_missing(seen):
    stored = report("2026-11-17,1,13:00,0", header=BY_LINE)
    see_twin(*seen)
    assert standing() == []
    assert [miss["trip_id"] for miss in draft(check_month(NOVEMBER))["misses"]] == ["to-b / to-c"]
    assert cancelled_runs(stored.rows.all()) == []


def test_the_branch_that_the_controller_tapped_tells_which_twin_is_hidden():
    report("2026-11-17,1,09:00,0", header=BY_LINE)
    see_twin("to-b", "Stop B")
    assert standing() == [["to-c"]]


def test_an_empty_visit_counts_only_once_no_bus_is_confirmed(signed_in):
    report("2026-11-17,1,13:00,0", header=BY_LINE)
    made = visit("A", "12:55", "13:20")
    assert standing() == []
    made.no_bus_passed = True
    made.save()
    assert standing() == [["to-c"]]
    assert month_quality(NOVEMBER).visits == 1
    page = signed_in(Role.MANAGER).get(Finding.objects.get().get_absolute_url())
    assert "confirmed that no bus passed" in page.text


def test_a_new_sighting_has_the_month_compared_again_and_nothing_else_does():
    report("2026-11-17,1-0-0900,staff", "2026-11-24,1-0-0820,staff")
    earlier = visit("A", "7:55", "8:26", "8:01", "8:22")
    visit("A", "7:55", "8:26", "8:01", date=datetime.date(2026, 11, 24))
    assert standing() == [["1-0-0810"], ["1-0-0810"]]
    visit("A", "9:00", "9:30", status=Visit.Status.PLANNED)
    assert current_check(NOVEMBER)
    tap(earlier, "8:11")
    assert current_check(NOVEMBER) is None
    assert standing() == [["1-0-0810"]]
