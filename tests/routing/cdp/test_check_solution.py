import pytest

from routing.cdp import Instance, Line, Solution, Stop, faults

INSTANCE = Instance(
    "",
    [Line("13", 100, 20)],
    [Stop("A", (0,), ((10, 1), (20, 2))), Stop("B", (0,), ((20, 4),)), Stop("C", (), ((10, 8),))],
    [55, 30],
    travel=[[5] * 4] * 4,
    incompatible=[(2, 3)],
    required_stops=[(1, 20)],
    required_lines=[0],
)


def test_a_line_pays_once_and_a_shift_may_be_used_to_the_minute():
    solution = Solution((55, 30), [[(1, 20), (2, 20)], []], 106, bound=106)
    assert faults(INSTANCE, solution) == []
    assert Solution.from_json(solution.to_json()) == solution


@pytest.mark.parametrize(
    ("routes", "prize", "expected"),
    [
        ([[(1, 20)]], 102, ["There is not one route for each shift."]),
        ([[], [(1, 20), (3, 10)]], 110, ["A route takes 45 minutes of a shift of 30."]),
        ([[(1, 20)], [(1, 20)]], 104, ["Stop A is visited twice."]),
        ([[(1, 20), (2, 20)], [(3, 10)]], 114, ["Stops B and C are incompatible."]),
        ([[(1, 15)], []], 0, ["Node 1 offers no stay of 15 minutes."]),
        ([[(0, 10)], []], 0, ["Node 0 offers no stay of 10 minutes."]),
        ([[(1, 10)], []], 1, ["Required stop A is not visited for 20 minutes.", "Required line 13 is not checked."]),
        ([[(1, 20)], []], 103, ["The prize is 102, not 103."]),
    ],
)
def test_each_broken_rule_is_reported(routes, prize, expected):
    assert faults(INSTANCE, Solution((55, 30), routes, prize)) == expected


def test_other_shifts_and_a_bound_below_the_prize_are_reported():
    assert faults(INSTANCE, Solution((99, 99), [[(1, 20)], []], 102, bound=101)) == [
        "The shifts are not those of the instance.",
        "The bound is below the prize.",
    ]
