import pytest

from agency.models import Line, Stop


@pytest.mark.parametrize(("typed", "stored"), [("7.5", 7.5), ("0", 0), ("", None)])
def test_a_planner_sets_or_clears_the_own_value_of_a_stop(network, planner, typed, stored):
    Stop.objects.update(own_value=3)
    assert planner.post("/stops/X/", {"own_value": typed}).url == "/stops/X/"
    assert list(Stop.objects.exclude(own_value=3).values_list("gtfs_id", "own_value")) == [("X", stored)]


@pytest.mark.parametrize("typed", ["-1", "1001", "nan", "much"])
def test_a_bad_own_value_is_refused_and_stays_in_the_form(network, planner, typed):
    response = planner.post("/stops/X/", {"own_value": typed})
    assert "own_value" in response.context["form"].errors
    assert f'value="{typed}"' in response.text
    assert Stop.objects.get(gtfs_id="X").own_value is None


@pytest.mark.parametrize(
    ("typed", "stored"),
    [("1200000", 1_200_000), ("1,200,000", 1_200_000), ("0", 0), ("", None), ("1.200", 5), ("1,2", 5), ("-4", 5)],
)
def test_ridership_is_stored_only_when_it_has_one_reading(network, planner, typed, stored):
    Line.objects.update(passengers=5)
    planner.post("/lines/1/", {"passengers": typed})
    assert Line.objects.get(gtfs_id="1").passengers == stored
