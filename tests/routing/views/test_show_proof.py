import html
import json
import re

import pytest
from django.utils.html import strip_tags

from tests.routing.stored_plans import open_site, store_plan

STAGES = [
    {"name": "greedy", "seconds": 0.04, "prize": 1000, "bound": None},
    {"name": "search", "seconds": 2.0, "prize": 1240, "bound": None},
    {"name": "bound", "seconds": 3.26, "prize": 1240, "bound": 1300},
    {"name": "search", "seconds": 1.0, "prize": 1250, "bound": 1300},
    {"name": "a later one", "seconds": 1.5, "prize": 1250, "bound": 1260},
]
TRACE = [[0.0, 0, None], [0.04, 1000, None], [2.0, 1240, None], [5.3, 1240, 1300], [7.8, 1250, 1260]]


@pytest.fixture
def page(db, tmp_path, monkeypatch, signed_in):
    open_site(tmp_path, monkeypatch)
    client = signed_in("planner")
    return lambda **fields: client.get(store_plan(status="draft", **fields).get_absolute_url()).text


def words(markup):
    return " ".join(html.unescape(strip_tags(markup)).split())


def test_the_gap_is_rounded_up_so_that_the_claim_stays_true(page):
    assert "Within 0.8% of the best possible" in words(page(prize=1250, bound=1259))  # 0.715%
    assert "Within 0.01% of the best possible" in words(page(prize=999_999, bound=1_000_000))
    assert "Within 5.0% of the best possible" in words(page(prize=950, bound=1000))


def test_only_a_closed_gap_is_called_the_best_possible(page):
    assert "on mean travel times The best possible outline" in words(page(prize=1250, bound=1250))
    assert "on mean travel times The best possible outline" in words(page(prize=0, bound=0, scheduled_prize=0))
    unproved = words(page(bound=None))
    assert "on mean travel times Nothing is proved" in unproved
    assert "best possible" not in unproved


def test_the_proof_says_that_it_does_not_cover_the_routes(page):
    assert "Nothing is proved about them." in words(page(prize=1250, bound=1260))


@pytest.mark.parametrize(
    ("figures", "verdict"),
    [
        ({"worth": 2018, "greedy_worth": 2000}, "0.9% better than greedy"),
        ({"worth": 1000, "greedy_worth": 2000}, "50.0% behind greedy"),
        ({"scheduled_prize": 990}, "As good as greedy"),
        ({"scheduled_prize": 1089}, "10.0% better than greedy"),
    ],
)
def test_the_gain_over_greedy_is_that_on_real_departures(page, figures, verdict):
    assert verdict in words(page(prize=1250, greedy_prize=1000, **figures))


def test_no_gain_is_claimed_where_greedy_earns_nothing(page):
    assert "than greedy" not in words(page(worth=10, greedy_worth=0))


def test_a_drawn_plan_is_measured_by_its_own_prize(page):
    drawn = words(page(prize=1230, bound=1260, trace=TRACE))
    assert "Within 2.4% of the best possible" in drawn
    assert "The best outline found earns 1,250." in drawn
    assert "The best outline found" not in words(page(prize=1250, bound=1260, trace=TRACE))


def test_each_stage_shows_its_time_and_gain(page):
    assert (
        "Greedy routes 0.0 +1,000 – Search for better routes 3.0 +250 – "
        "Work out the ceiling 3.3 – 1,300 a later one 1.5 – −40"
    ) in words(page(bound=1260, stages=STAGES))


def test_the_chart_gets_each_prize_and_bound_from_when_it_was_known(page):
    chart = json.loads(re.search(r'id="proof-trace"[^>]*>(.*?)<', page(bound=1260, trace=TRACE))[1])
    assert [point["y"] for point in chart["prizes"]] == [1000, 1240, 1240, 1250]
    assert chart["bounds"] == [{"x": 5.3, "y": 1300}, {"x": 7.8, "y": 1260}]
    assert "proof-chart" not in page(trace=[])
    assert "proof-chart" not in page(trace=[[0.1, 1250, None], [0.2, 1250, None]])
