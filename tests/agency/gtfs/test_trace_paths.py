import pytest

from tests.agency.gtfs.helpers import warning
from tests.feeds import Feed, position, tiny


def shaped(stops, calls, shape):
    feed = Feed().shape("s", shape)
    for stop_id, place in stops.items():
        feed.stop(stop_id, *place)
    return feed.trip("t1", "1", [(stop, 60 * (n + 1)) for n, stop in enumerate(calls)], shape_id="s")


def through(*places):
    return [pytest.approx(position(*place), abs=3e-6) for place in places]


CORNER = {"A": (0, 0), "B": (1000, 1000)}


def test_without_a_shape_the_path_goes_from_stop_to_stop():
    timetable = tiny().read()
    assert timetable.path(0, 0, 2) == through((0, 0), (1000, 0), (2000, 0))
    assert timetable.path(0, 1, 2) == through((1000, 0), (2000, 0))
    with pytest.raises(IndexError):
        timetable.path(0, 1, 3)


@pytest.mark.parametrize("order", [1, -1])
def test_the_path_follows_the_shape_between_the_stops_whichever_way_it_is_drawn(order):
    timetable = shaped(CORNER, "AB", [(-500, 0), (1000, 0), (1000, 1500)][::order]).read()
    assert timetable.path(0, 0, 1) == through((0, 0), (1000, 0), (1000, 1000))
    assert timetable.lines[0].km == pytest.approx(2, abs=0.01)


def test_a_loop_ends_where_it_started():
    timetable = shaped(CORNER, "ABA", [(0, 0), (1000, 0), (1000, 1000), (0, 1000), (0, 0)]).read()
    assert timetable.path(0, 0, 1) == through((0, 0), (1000, 0), (1000, 1000))
    assert timetable.path(0, 1, 2) == through((1000, 1000), (0, 1000), (0, 0))


def test_out_and_back_along_one_street_keeps_each_stop_on_its_own_leg():
    # B is served on the way out, yet stands nearer to the way back.
    stops = {"A": (0, 0), "B": (400, 8), "C": (800, 0), "D": (600, 10), "E": (0, 10)}
    timetable = shaped(stops, "ABCDE", [(0, 0), (1000, 0), (1000, 10), (0, 10)]).read()
    assert timetable.path(0, 0, 1) == through((0, 0), (400, 0), (400, 8))
    assert timetable.path(0, 2, 3) == through((800, 0), (1000, 0), (1000, 10), (600, 10))


def test_a_stop_called_at_both_ways_splits_the_shape_twice():
    stops = {"A": (0, 0), "B": (500, 0), "C": (900, 0)}
    timetable = shaped(stops, "ABCBA", [(0, 0), (1000, 0), (0, 0)]).read()
    assert timetable.path(0, 0, 1) == through((0, 0), (500, 0))
    assert timetable.path(0, 3, 4) == through((500, 0), (0, 0))
    assert timetable.lines[0].km == pytest.approx(2, abs=0.01)


def test_unsorted_points_are_sorted_and_one_at_0_0_is_skipped():
    feed = shaped(CORNER, "AB", [(0, 0), (500, 0), (1000, 0), (1000, 1000)])
    feed.rows["shapes.txt"][1].update(shape_pt_lat=0, shape_pt_lon=0)
    feed.rows["shapes.txt"].reverse()
    timetable = feed.read()
    assert timetable.path(0, 0, 1) == through((0, 0), (1000, 0), (1000, 1000))
    assert 'far from every stop in 1 of 4 rows: shape_id "s" (line 4)' in warning(timetable)


@pytest.mark.parametrize("shape", [[(0, 0), (500, 30_000), (1000, 1000)], [(5000, 0), (6000, 0), (6000, 1000)]])
def test_a_shape_that_strays_from_the_stops_is_not_followed(shape):
    assert shaped(CORNER, "AB", shape).read().path(0, 0, 1) == through((0, 0), (1000, 1000))


def test_a_missing_or_broken_shapes_file_only_costs_the_drawing():
    feed = shaped(CORNER, "AB", [])
    assert 'shape_id "s" (line 2)' in warning(feed.read())
    timetable = feed.file("shapes.txt", "shape_id,lat\ns,1").read()
    assert timetable.path(0, 0, 1) == through((0, 0), (1000, 1000))
    assert warning(timetable).startswith("shapes.txt, line 1:")
