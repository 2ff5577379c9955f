"""From a phone's taps to the findings that they raise, or must not."""

import pytest

from agency.lib.clock import parse_time
from agency.network.importing import import_feed
from contracts.findings.refresh import check_month
from contracts.models.findings import Finding
from tests.contracts.lessons import keep_time
from tests.contracts.street import NOVEMBER, report, two_operators
from tests.routing.stored_plans import link
from tests.routing.street.days import listed, publish_routes, tap


@pytest.fixture
def visits(tmp_path, user_with, set_time):
    """Line 1 leaves A every ten minutes."""
    set_time("12:00")
    import_feed(two_operators().write(tmp_path))
    visits = publish_routes([("A", "7:55", "8:26"), ("C", "9:00", "9:20")])
    link(user_with("controller"))
    keep_time()
    return visits


def suspected(set_time):
    set_time("12:00", NOVEMBER.replace(month=12))
    report("2026-11-17,1-0-0950,staff")
    check_month(NOVEMBER)
    return sorted(trip for finding in Finding.objects.all() for trip, _start in finding.runs)


@pytest.mark.parametrize(
    ("since", "until", "runs"),
    [
        ("8:26", "8:38", ["1-0-0830"]),
        ("8:29", "8:38", ["1-0-0830"]),
        ("8:26", "8:31", []),  # it may only be late
        (None, "8:38", []),  # the controller is not sure
    ],
)
def test_a_wait_raises_a_finding_if_it_was_sure_and_long_enough(visits, send, set_time, since, until, runs):
    run = {"stop": "A", "trip_id": "1-0-0830", "trip_start": parse_time("8:30"), "since": since and parse_time(since)}
    assert send(tap(visits["C"], "no_show", until, **run)) == ["stored"]
    assert suspected(set_time) == runs


@pytest.mark.parametrize(("said", "runs"), [({}, ["1-0-0810"]), ({"count_incomplete": True}, [])])
def test_an_untapped_bus_raises_a_finding_unless_the_count_is_incomplete(visits, send, set_time, said, runs):
    visit = visits["A"]
    buses = [tap(visit, "bus", time, **listed(visit, place)) for place, time in [(0, "8:01"), (2, "8:22")]]
    send(tap(visit, "start", "7:55"), *buses, tap(visit, "end", "8:26", **said))
    assert suspected(set_time) == runs
