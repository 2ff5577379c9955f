import datetime

import pytest

from agency.models import Line, Operator, Stop
from agency.network.changes import changes_of
from agency.network.feeds import feed_in_force, timetable_of, today
from agency.network.identity import ids_of, line_with_id, lines_by_id, stop_with_id
from agency.network.ridership import import_ridership
from agency.spreadsheets import Choices, SheetError
from agency.tasks import look_after_feeds
from tests.agency.gtfs.helpers import runs
from tests.agency.network.exports import city, line, new_ids, per_direction, reused_ids, stop
from tests.feeds import Feed, position

DAY = datetime.timedelta(days=1)


def rows():
    return dict(Line.objects.values_list("pk", "short_name")), dict(Stop.objects.values_list("pk", "name"))


def valid_from(feed, date):
    return feed.row("feed_info.txt", feed_start_date=f"{date:%Y%m%d}")


@pytest.mark.parametrize("codes", [True, False])
@pytest.mark.parametrize("export", [per_direction, new_ids, reused_ids])
def test_lines_and_stops_keep_their_rows_whatever_their_ids(load, export, codes):
    load(city(codes=codes))
    before = rows()
    load(export(codes=codes))
    assert rows() == before
    assert not Line.objects.filter(retired=True).exists()


@pytest.mark.parametrize("code_is_id", [True, False])
def test_namesakes_across_a_street_are_told_apart_when_they_swap_ids(load, code_is_id):
    def street(north, south):
        feed = Feed()
        for stop_id, metres in ((north, 12), (south, -12)):
            feed.stop(stop_id, 0, metres, stop_name="Market", stop_code=stop_id * code_is_id)
        return feed.trip("t", "1", f"{north} 8:00, {south} 8:05")

    load(street("1", "2"))
    northern = stop_with_id("1")
    load(street("2", "1"))
    assert stop_with_id("2") == northern


@pytest.mark.parametrize(
    ("change", "is_same"),
    [
        ({"stop_name": "Library", "stop_code": "900"}, True),
        ({"stop_lat": position(0, 300)[0]}, True),
        ({"stop_lat": position(0, 80)[0], "stop_code": ""}, True),
        ({"stop_lat": position(0, 3000)[0], "stop_code": "900"}, False),
        ({"stop_lat": position(0, 3000)[0], "stop_name": "Library"}, False),
    ],
)
def test_a_stop_with_a_new_id_is_known_by_enough_of_code_name_and_place(load, change, is_same):
    load(city())
    alder, feed = stop("Alder"), new_ids()
    feed.rows["stops.txt"][0].update(change)
    load(feed)
    assert (stop_with_id("S0-winter") == alder) == is_same


def test_a_line_with_a_new_number_on_the_same_stops_is_renumbered(load):
    load(city())
    first, feed = line("1"), new_ids()
    feed.rows["routes.txt"][0]["route_short_name"] = "101"
    changes = changes_of(load(feed))
    assert line("101") == first
    assert [(match.change, match.before.name) for match in changes.lines] == [("renumbered", "1"), ("new_id", "2")]


def test_an_id_given_to_a_new_line_brings_it_nothing(load, planner):
    load(city())
    first = line("1")
    feed = Feed().stop("Y", 9000).stop("Z", 9500).line("R1", route_short_name="7").trip("t", "R1", "Y 8:00, Z 8:05")
    load(feed)
    first.refresh_from_db()
    assert first.retired
    assert line_with_id("R1") == line("7") != first
    assert planner.get(first.get_absolute_url()).context["line"] == first
    assert planner.get(line("7").get_absolute_url()).context["line"] == line("7")


def test_the_contract_follows_an_operator_whose_id_goes_to_another(load):
    def two_operators(ours, theirs):
        feed = city()
        feed.rows["agency.txt"][0]["agency_id"] = feed.rows["routes.txt"][0]["agency_id"] = ours
        feed.rows["routes.txt"][1]["agency_id"] = theirs
        return feed.row("agency.txt", agency_id=theirs, agency_name="Coaches", agency_timezone="Europe/Rome")

    load(two_operators("a", "b"))
    Operator.objects.filter(name="Coaches").update(in_contract=False)
    load(two_operators("b", "a"))
    assert [line(number).operator.in_contract for number in "12"] == [True, False]


def test_the_apis_ids_are_those_of_the_feed_in_force_or_else_the_last(load, planner):
    load(per_direction())
    load(city())
    load(valid_from(reused_ids(), today() + 5 * DAY))
    for route_id in ("R1", "R1_1"):
        answer = planner.get(f"/api/v1/lines/{route_id}/").json()
        assert (answer["short_name"], answer["id"], answer["route_ids"]) == ("1", "R1", ["R1"])
        assert lines_by_id()[route_id] == line("1").pk
    assert planner.get("/api/v1/stops/S1/").json()["name"] == "Birch"
    assert [found["id"] for found in planner.get("/api/v1/lines/?stop=S1").json()["results"]] == ["R1"]
    assert line_with_id("R1", today() + 5 * DAY) == line("2")


def test_a_feed_waits_for_the_date_it_vouches_for_unless_no_other_covers(load):
    starts = today() + 20 * DAY
    old = load(city(last=starts - 5 * DAY))
    new = load(valid_from(new_ids(), starts))
    assert [feed_in_force(starts - days * DAY) for days in (20, 5, 4, 0)] == [old, old, new, new]
    assert changes_of(new).in_force_from == starts - 4 * DAY


def test_a_dropped_stop_retires_only_when_its_feed_gives_way(load, monkeypatch):
    load(city().stop("Z", 9000, stop_name="Zoo"))
    starts = today() + 3 * DAY
    load(valid_from(city(), starts))
    assert not Stop.objects.get(name="Zoo").retired
    monkeypatch.setattr("agency.network.rows.today", lambda: starts)
    look_after_feeds()
    assert Stop.objects.get(name="Zoo").retired


def test_a_feeds_first_day_has_the_night_runs_of_the_feed_before(load):
    starts = today() + 3 * DAY
    load(city().trip("night", "R1", "S0 23:55, S1 24:10, S2 24:20"))
    new = load(valid_from(reused_ids().trip("night", "R2", "S4 24:30, S5 24:40"), starts))
    timetable = timetable_of(new, starts)
    day = timetable.day(starts, overnight=True)
    (left_over,) = (day.run_day == -1).nonzero()[0]
    assert runs(timetable, starts, overnight=True)["night", "23:55:00"].endswith("S5 00:10:00, S6 00:20:00")
    assert ids_of(new).line_pk[timetable.route_id(day.run_trip[left_over])] == line("1").pk
    assert runs(timetable, starts) == runs(timetable_of(new), starts)
    assert timetable_of(new, starts + DAY) is timetable_of(new)


@pytest.mark.parametrize(
    "table",
    ["Line,Passengers\n1,900", "Linea;Passeggeri\nLinea 1;900", "Route id,Passengers\nR1_0,450\nR1_1,450\nR1_1,450"],
)
def test_a_list_may_name_a_whole_line_or_each_of_its_routes(load, table):
    load(per_direction())
    import_ridership(table.encode(), "ridership.csv", Choices(), None)
    assert line("1").passengers == 900


def test_a_figure_for_a_route_is_not_added_to_its_lines(load):
    load(per_direction())
    with pytest.raises(SheetError, match="gives it another figure"):
        import_ridership(b"Line,Passengers\n1,900\nR1_0,450", "ridership.csv", Choices(), None)
