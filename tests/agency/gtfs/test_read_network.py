import pytest

from agency.gtfs import OperatorRecord
from agency.gtfs.modes import MODES, mode_of
from agency.lib import i18n as text
from tests.agency.gtfs.helpers import busy, calls, refusal, warning
from tests.feeds import Feed, tiny, town


@pytest.mark.parametrize(
    ("in_agency", "in_routes", "expected"), [("", "", "Town Buses"), ("op", "", "op"), ("op", "op", "op")]
)
def test_a_single_operator_needs_no_id(in_agency, in_routes, expected):
    feed = tiny()
    feed.rows["agency.txt"][0]["agency_id"], feed.rows["routes.txt"][0]["agency_id"] = in_agency, in_routes
    timetable = feed.read()
    assert timetable.operators == [OperatorRecord(expected, "Town Buses")]
    assert (timetable.lines[0].operator_id, timetable.warnings) == (expected, [])


def test_a_line_of_an_unknown_operator_is_kept_with_a_warning():
    feed = tiny().line("2", agency_id="ghost")
    assert feed.read().lines[1].operator_id == "op"
    timetable = feed.row("agency.txt", agency_id="rail", agency_name="Rail", agency_timezone="Europe/Rome").read()
    assert [operator.id for operator in timetable.operators] == ["op", "rail", "ghost"]
    assert timetable.lines[1].operator_id == "ghost"
    assert 'agency_id "ghost" (line 3)' in warning(timetable)


def test_the_first_operators_time_zone_holds():
    timetable = tiny(timezone="europe/rome").row("agency.txt", agency_id="b", agency_timezone="Europe/Paris").read()
    assert timetable.timezone == "Europe/Rome"
    assert '"Europe/Paris" (line 3)' in warning(timetable)


def test_only_the_required_columns_are_needed():
    feed = tiny().file("agency.txt", "agency_timezone\nUTC").file("routes.txt", "route_id,route_type\n1,3")
    timetable = feed.file("stops.txt", "stop_id,stop_lat,stop_lon\nA,1,1\nB,1,1.01\nC,1,1.02").read()
    assert (timetable.lines[0].name, timetable.lines[0].colour, timetable.stops[0].name) == ("1", "", "A")
    assert (list(timetable.trip_direction), timetable.trip_headsigns, timetable.warnings) == ([-1], [""], [])


def test_a_bad_colour_is_only_a_warning():
    timetable = tiny().line("2", route_color="00AAFF").line("3", route_color="red").read()
    assert [line.colour for line in timetable.lines] == ["", "#00aaff", ""]
    assert warning(timetable).startswith('routes.txt, line 4: route_color "red" is not a colour')


def test_extended_route_types_have_a_mode():
    modes = {3: "bus", 700: "bus", 715: "bus", 800: "trolleybus", 1: "metro", 109: "rail", 900: "tram", 1501: "other"}
    feed = tiny()
    for route_type in modes:
        feed.line(f"type {route_type}", route_type=route_type)
    assert {line.route_type: mode_of(line.route_type) for line in feed.read().lines} == modes
    assert set(map(mode_of, range(2000))) == set(MODES)


def test_modes_are_labelled_in_the_language_of_the_moment(monkeypatch):
    monkeypatch.setattr(text, "_translate", str.upper)
    assert MODES["ferry"] == "FERRY"


def test_only_stops_are_places_to_stand_whether_served_or_not():
    feed = tiny().stop("station", location_type=1).stop("door", location_type=2)
    feed.stop("node", location_type=3, stop_lat="", stop_lon="")
    timetable = feed.stop("idle", location_type=0, stop_name="", parent_station="station").read()
    assert [stop.id for stop in timetable.stops] == ["A", "B", "C", "idle"]
    assert (timetable.stops[-1].name, timetable.warnings) == ("Stop station", [])


def test_a_call_at_a_station_is_skipped():
    timetable = busy().stop("S", location_type=1).trip("t2", "1", "A 9:00, S 9:05, C 9:10").read()
    assert calls(timetable, "t2") == "A 09:00:00, C 09:10:00"
    assert "is a station or an entrance" in warning(timetable)


@pytest.mark.parametrize("degrees", [0, ""])
def test_a_stop_with_no_position_is_skipped_and_named(degrees):
    timetable = busy().stop("Z", stop_lat=degrees, stop_lon=degrees).trip("t2", "1", "A 9:00, Z 9:05, C 9:10").read()
    assert "Z" not in timetable.stop_index
    assert calls(timetable, "t2") == "A 09:00:00, C 09:10:00"
    assert 'stop_id "Z" (line 5)' in timetable.warnings[0]


def test_a_stop_on_the_equator_or_the_meridian_is_kept():
    feed = Feed().stop("A", stop_lat=0, stop_lon=0.01).stop("B", stop_lat=0.01, stop_lon=0)
    assert calls(feed.trip("t1", "1", "A 8:00, B 8:05").read()) == "A 08:00:00, B 08:05:00"


def test_a_feed_with_many_stops_at_0_0_is_refused():
    feed = tiny()
    for stop in feed.rows["stops.txt"][1:]:
        stop.update(stop_lat=0, stop_lon=0)
    assert refusal(feed).startswith('stops.txt: the position is missing or 0,0 in 2 of 3 rows: stop_id "B" (line 3)')


def test_swapped_coordinates_are_pointed_out():
    assert "very far from the other stops" in warning(tiny().stop("Z", stop_lat=11.3, stop_lon=44.5).read())


@pytest.mark.parametrize("file", ["agency.txt", "stops.txt", "routes.txt", "trips.txt", "stop_times.txt"])
def test_a_row_written_twice_is_read_once(file):
    feed = tiny()
    timetable = feed.row(file, **feed.rows[file][0]).read()
    assert (len(timetable.operators), len(timetable.stops), len(timetable.lines)) == (1, 3, 1)
    assert calls(timetable) == "A 08:00:00, B 08:05:00, C 08:10:00"
    assert warning(timetable).startswith(f"{file}: an earlier row is repeated")


def test_an_id_with_two_meanings_is_refused_with_both_lines():
    message = refusal(tiny().stop("B", 1000, 500))
    assert message == 'stops.txt, line 5: stop_id "B" is already used on line 3, with a different stop_lat.'


def test_terminals_are_the_ends_of_lines_and_branches_but_not_of_depot_runs():
    feed = tiny().stop("branch", 1000, 900).stop("depot", -500).frequent("1", "A B C")
    feed.trip("branch", "1", "A 6:00, B 6:05, branch 6:10").headway("branch", "6:00", "21:00", 1200)
    feed.trip("out", "1", "depot 5:00, B 5:10")
    feed.service("once", days="0000000").row("calendar_dates.txt", service_id="once", date=20260601, exception_type=1)
    feed.trip("fair", "1", "A 6:00, B 6:05", service_id="once").headway("fair", "6:00", "21:00", 120)
    assert {stop.id for stop in feed.read().stops if stop.is_terminal} == {"A", "C", "branch"}


def test_a_lines_length_is_one_way_along_its_main_course():
    timetable = town().trip("long", "1", "W4 5:00, V 5:30").line("idle").read()
    km = {line.id: line.km for line in timetable.lines}
    assert (km["1"], km["9"], km["idle"]) == pytest.approx((4.8, 3.6, 0), abs=0.01)
