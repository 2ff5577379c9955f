import pytest

from routing.cdp import UNREACHABLE
from tests.routing.journeys.towns import Town, at, every, run

STOPS = {"A": 0, "B": 5000, "C": 10_000}
DAY = [(at("9:00"), at("15:00"))]


@pytest.mark.parametrize("headway", [6, 10, 12, 15, 20, 30, 60])
@pytest.mark.parametrize("end", ["12:00", "15:00"])
def test_the_mean_wait_is_half_of_any_clock_face_headway(headway, end):
    minutes = Town(STOPS, every(headway, "1", "AB", hop=10)).network.mean_minutes([0, 1], [(at("9:00"), at(end))])
    assert minutes[1, 2] == pytest.approx(10 + headway / 2, abs=1)


def test_node_zero_is_the_office_and_the_rest_follow_the_given_order():
    minutes = Town({"A": 299, "B": 890}, []).network.mean_minutes([1, 0], DAY)
    assert minutes.tolist() == [[0, 15, 5], [15, 0, 10], [5, 10, 0]]
    assert minutes.dtype == "int32"


def test_a_one_way_line_leaves_the_way_back_unreachable():
    minutes = Town(STOPS, every(10, "1", "AB")[::2]).network.mean_minutes([0, 1, 2], DAY)
    assert minutes[1, 2] < 15
    assert minutes[2, 1] == minutes[1, 3] == UNREACHABLE


def test_only_the_hours_worked_count():
    network = Town(STOPS, every(4, "1", "AB", last="11:00") + every(60, "1", "AB", first="12:00")).network
    morning, afternoon = (at("9:00"), at("11:00")), (at("13:00"), at("15:00"))
    assert network.mean_minutes([0, 1], [morning])[1, 2] == pytest.approx(7, abs=1)
    assert network.mean_minutes([0, 1], [afternoon])[1, 2] == pytest.approx(35, abs=1)
    assert network.mean_minutes([0, 1], [morning, afternoon])[1, 2] == pytest.approx(21, abs=1)


def test_moments_after_the_last_bus_count_as_the_longest_journey():
    minutes = Town(STOPS, [run("1", "A 10:00, B 10:10")]).network.mean_minutes([0, 1], [(at("9:00"), at("11:00"))])
    assert minutes[1, 2] == pytest.approx((40 + 70) / 2, abs=1)


def test_progress_runs_to_the_end():
    shares = []
    Town(STOPS, []).network.mean_minutes([0], DAY, lambda share, message: shares.append(share))
    assert shares == [0, 1]
