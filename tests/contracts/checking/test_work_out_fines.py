import random
from decimal import Decimal
from itertools import combinations

import pytest

from contracts.checking.fines import Fines, Threshold, chargeable

BOLOGNA = Threshold(Decimal("0.994"), Decimal("0.0001"), Decimal(150))


def test_fines_add_up_to_the_cent():
    bill = Fines(Decimal("0.10"), Decimal("10000.07")).bill(scheduled=100, reported=3, hidden=3)
    assert str(bill.total) == "30000.51"


@pytest.mark.parametrize(("missed", "steps"), [(0, 0), (600, 0), (609, 0), (610, 1), (629, 2), (630, 3), (1000, 40)])
def test_a_threshold_fines_each_whole_step_below_it(missed, steps):
    bill = Fines(Decimal(99), Decimal(10_000), BOLOGNA).bill(scheduled=100_000, reported=missed, hidden=2)
    assert bill.total == 150 * steps + 20_000


def test_a_month_with_no_runs_is_below_no_threshold():
    assert BOLOGNA.steps(0, 0) == 0


def test_a_run_inside_a_count_is_fined_once():
    assert chargeable([({"a", "b", "c"}, 2), ({"b"}, 1), ({"x"}, 1)]) == [1, 1, 1]
    assert chargeable([({"a", "b"}, 1), ({"b", "c"}, 1)]) == [1, 0]


def test_no_more_runs_are_fined_than_must_be_missing():
    chance = random.Random(1)
    for _ in range(300):
        sets = [set(chance.sample(range(6), chance.randint(1, 4))) for _ in range(4)]
        findings = [(runs, chance.randint(1, len(runs))) for runs in sets]
        fewest = min(
            size
            for size in range(7)
            for missing in combinations(range(6), size)
            if all(len(runs.intersection(missing)) >= count for runs, count in findings)
        )
        assert max(count for _, count in findings) <= sum(chargeable(findings)) <= fewest
