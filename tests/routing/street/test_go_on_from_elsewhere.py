import pytest
from django.urls import reverse
from icalendar import Calendar

from agency.core.roles import Role
from agency.lib.clock import parse_time
from agency.models import Job, Visit
from routing.models import Plan
from routing.street.guides import make_missing_guides
from tests.routing.street.days import listed, publish_routes, tap


def day_of(client, **query):
    return client.get("/api/v1/street/route/", query).json()["day"]


def no_show(visits, time="9:40", since="9:30", **fields):
    """After the visit at E1, the controller waited there for the last run on its list."""
    named = {"stop": "E1", "since": parse_time(since), **listed(visits["E1"], -1)}
    return tap(visits["N4"], "no_show", time, **named | fields)


def waits():
    return Visit.objects.filter(origin=Visit.Origin.WAIT)


def test_the_phone_is_given_ways_on_from_each_place_once(visits, api):
    client = api(Role.CONTROLLER)
    assert day_of(client)["guide"] is None
    make_missing_guides()
    day = day_of(client)
    ways = day["guide"]["ways"]
    assert {(way["origin"], way["target"]) for way in ways} >= {(None, "E1"), (None, "N4"), ("E1", "N4"), ("E1", None)}
    for way in ways:
        legs = way["legs"]
        assert [leg["origin"]["id"] for leg in legs] + [way["target"]] == [way["origin"]] + [
            leg["target"]["id"] for leg in legs
        ]
    onward = [way["legs"][0]["start"] for way in ways if (way["origin"], way["target"]) == ("E1", "N4")]
    assert sum(start > visits["E1"].end for start in onward) >= 2
    assert day["guide"]["bearings"]["E1"] in (90, 270)
    assert day_of(client, guide=day["guide_key"])["guide"] is None


def test_a_bus_that_did_not_come_is_kept_as_a_wait_for_its_line_alone(visits, send, api):
    report = no_show(visits)
    assert send(report, report) == ["stored", "stored"]
    wait, run = waits().get(), visits["E1"].expected[-1]
    assert (wait.stop, wait.actual_start, wait.actual_end) == (
        visits["E1"].stop,
        parse_time("9:30"),
        parse_time("9:40"),
    )
    assert (wait.no_bus_passed, wait.lines.get().gtfs_id) == (True, run["line"]["id"])
    assert [(due["trip_id"], due["time"]) for due in wait.expected] == [(run["trip_id"], run["time"])]
    assert visits["N4"].status == "planned"
    day = day_of(api(Role.CONTROLLER))
    assert [(visit["stop_id"], [said["stop"] for said in visit["whereabouts"]]) for visit in day["visits"]] == [
        ("E1", []),
        ("N4", ["E1"]),
    ]
    send(tap(visits["N4"], "undo", "9:41", target=report["key"]))
    assert (waits().get().status, waits().get().no_bus_passed) == ("withdrawn", False)


@pytest.mark.parametrize(
    "fault",
    [
        {"stop": "N4"},
        {"stop": None},
        {"stop": "nowhere"},
        {"trip_id": "invented"},
        {"since": "9:45"},
        {"time": "9:01", "since": "9:00"},
    ],
)
def test_a_wait_that_the_timetable_does_not_bear_out_is_refused(visits, send, fault):
    assert send(no_show(visits, **fault)) == ["refused"]
    assert not waits().exists()


def test_a_mistyped_hour_does_not_stretch_a_wait_over_the_morning(visits, send):
    assert send(no_show(visits, since="6:30")) == ["stored"]
    assert waits().get().actual_start == visits["E1"].expected[-1]["time"] - 30 * 60


def test_a_wait_that_is_reported_again_counts_once(visits, send):
    def standing():
        return [(wait.actual_end, wait.no_bus_passed) for wait in waits().filter(status="made")]

    again = no_show(visits, "9:50")
    send(no_show(visits), again)
    assert standing() == [(parse_time("9:50"), True)]
    send(tap(visits["N4"], "undo", "9:51", target=again["key"]))
    assert standing() == [(parse_time("9:40"), True)]


def test_a_controller_who_is_not_sure_leaves_no_evidence(visits, send):
    assert send(no_show(visits) | {"since": None}) == ["stored"]
    assert not waits().exists()


@pytest.mark.parametrize(
    ("kind", "tapped", "jobs"), [("missed", "9:39", 1), ("skip", "9:39", 1), ("missed", "9:20", 0)]
)
def test_only_fresh_whereabouts_ask_for_a_new_route_and_only_once(visits, send, set_time, kind, tapped, jobs):
    set_time("9:40")
    report = tap(visits["N4"], kind, tapped, stop="E1")
    send(report)
    Job.objects.update(finished_at=report["at"])
    send(report)
    assert [job.params["stop"] for job in Job.objects.all()] == [visits["E1"].stop_id] * jobs


def test_an_incomplete_count_is_marked_until_the_end_is_undone(visits, send):
    visit = visits["E1"]
    end = tap(visit, "end", "9:30", count_incomplete=True)
    send(tap(visit, "start", "9:00"), tap(visit, "bus", "9:04", **listed(visit, 0)), end)
    assert visit.count_incomplete
    send(tap(visit, "undo", "9:31", target=end["key"]))
    assert not visit.count_incomplete


def test_a_bus_at_a_nearby_stop_is_recorded_there_and_listed_once(visits, send, api):
    visit, other = visits["E1"], visits["S4"]
    visit.nearby.create(stop=other.stop, expected=[visit.expected[0], *other.expected])
    [nearby] = day_of(api(Role.CONTROLLER))["visits"][0]["nearby"]
    own = {run["trip_id"] for run in visit.expected}
    assert nearby["expected"] == [run for run in other.expected if run["trip_id"] not in own]
    there = {name: nearby["expected"][0][name] for name in ("trip_id", "trip_start")}
    taps = [
        tap(visit, "bus", "9:01", **listed(visit, 0)),
        tap(visit, "bus", "9:02", **there),
        tap(visit, "bus", "9:03", line="1", stop="S4"),
        tap(visit, "bus", "9:04", line="1", stop="N4"),
    ]
    assert send(*taps) == ["stored", "stored", "stored", "refused"]
    assert [bus.stop for bus in visit.observations.all()] == [None, other.stop, other.stop]


def test_someone_with_no_shift_today_is_told_so(visits, api, set_time):
    client = api(Role.CONTROLLER)
    assert not client.get("/api/v1/street/route/").json()["off_today"]
    set_time("12:00", visits["E1"].date.replace(day=visits["E1"].date.day + 1))
    assert client.get("/api/v1/street/route/").json()["off_today"]


def test_a_replans_calendar_cancels_the_visits_that_it_drops(visits, signed_in, set_time):
    def events():
        data = (
            signed_in(Role.CONTROLLER).get(reverse("plan-calendar", args=[Plan.objects.published().get().pk])).content
        )
        return {str(event["location"]).split()[1]: event for event in Calendar.from_ical(data).walk("VEVENT")}

    set_time("8:00")
    before = events()
    publish_routes([("F2", "9:00", "9:30")], [("S3", "9:00", "9:20")], draft=True)
    publish_routes([("E1", "9:00", "9:30"), ("W1", "10:00", "10:20")], [("S2", "9:00", "9:20")])
    after = events()
    assert {stop: str(event["status"]) for stop, event in after.items()} == {
        "E1": "CONFIRMED",
        "W1": "CONFIRMED",
        "N4": "CANCELLED",
    }
    for stop in before:
        assert after[stop]["uid"] == before[stop]["uid"]
        assert after[stop]["sequence"] > before[stop]["sequence"]


def test_the_planners_calendar_cancels_the_visits_of_a_controller_who_lost_their_route(visits, signed_in, set_time):
    set_time("8:00")
    publish_routes([("E1", "9:00", "9:30")], [("S2", "9:00", "9:20")])
    publish_routes([("E1", "9:00", "9:30")])
    address = reverse("plan-calendar", args=[Plan.objects.published().get().pk])

    def statuses(role):
        events = Calendar.from_ical(signed_in(role).get(address).content).walk("VEVENT")
        return {str(event["location"]).split()[1]: str(event["status"]) for event in events}

    assert statuses(Role.PLANNER)["S2"] == "CANCELLED"
    assert "S2" not in statuses(Role.CONTROLLER)
