import pytest

from agency.gtfs import Timetable
from tests.feeds import TUESDAY, tiny


def with_second_route(first=None, calls="C 9:00, B 9:05, A 9:10", **second):
    feed = tiny().row("agency.txt", agency_id="other", agency_name="Other", agency_timezone="Europe/Rome")
    feed.rows["routes.txt"][0].update(first or {})
    return feed.line("back", **{"route_short_name": "1"} | second).trip("t2", "back", calls).read()


def test_routes_of_one_number_are_one_line_and_trips_keep_their_route():
    timetable = Timetable.from_bytes(with_second_route(route_type=700).to_bytes())
    assert ([line.id for line in timetable.lines], timetable.line_index) == (["1"], {"1": 0, "back": 0})
    assert timetable.day(TUESDAY).run_line.tolist() == [0, 0]
    assert [timetable.route_id(trip) for trip in (0, 1)] == ["1", "back"]


@pytest.mark.parametrize(
    "other", [{"agency_id": "other"}, {"route_type": 0}, {"route_short_name": "1/"}, {"route_short_name": "01"}]
)
def test_another_operator_mode_or_number_is_another_line(other):
    assert len(with_second_route(**other).lines) == 2


@pytest.mark.parametrize(("name", "lines"), [("PORT - Città", 1), ("Città → Port", 1), ("Città - Beach", 2)])
def test_without_numbers_the_name_tells_in_either_direction(name, lines):
    first = {"route_short_name": "", "route_long_name": "Port - Città"}
    assert len(with_second_route(first, route_short_name="", route_long_name=name).lines) == lines


def test_joined_routes_that_give_no_direction_get_theirs_from_their_stops():
    assert with_second_route().trip_direction.tolist() == [0, 1]
    assert with_second_route(calls="A 9:00, B 9:05").trip_direction.tolist() == [-1, -1]
