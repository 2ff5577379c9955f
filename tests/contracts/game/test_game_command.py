import io
import json

import pytest
from django.core.management import CommandError, call_command


def game(arguments=""):
    """No test here may use the database, so the command cannot either."""
    out = io.StringIO()
    call_command("game", *arguments.split(), stdout=out)
    return out.getvalue()


def test_with_no_fines_it_finds_the_best_for_bologna():
    found = json.loads(game("--json"))
    assert list(found) == ["f", "F", "b_op", "q", "b_a", "p", "t", "r", "agency_utility", "regime"]
    assert (round(found["f"], 2), round(found["F"], 2), found["regime"]) == (1103.58, 109_463.94, "interior")


def test_it_takes_other_parameters_and_limits():
    assert json.loads(game("--k 0.0733 --beta 0.09 --json"))["f"] == pytest.approx(1086, abs=0.5)
    assert json.loads(game("--max-hidden-fine 30000 --json"))["F"] == 30_000


def test_it_says_in_words_what_given_fines_lead_to():
    said = game("--reported-fine 1500 --hidden-fine 5000")
    assert "99.52%" in said
    assert "Hides every miss (hides_all)" in said


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("--reported-fine 150", "Give both --reported-fine and --hidden-fine"),
        ("--hidden-fine 150", "Give both --reported-fine and --hidden-fine"),
        ("--alpha 1", "--alpha: This must be above 0 and below 1, but it is 1"),
        ("--welfare-loss nan", "--welfare-loss: This must be from 0"),
        ("--reported-fine 1 --hidden-fine inf", r"--hidden-fine: .* tendering again \(200000\)"),
        ("--reported-fine 1 --hidden-fine 2 --max-risk 0.1", "Limits apply to the search"),
        ("--min-quality 99", "--min-quality: This must be 0 or more and below 1"),
    ],
)
def test_bad_input_is_named(arguments, message):
    with pytest.raises(CommandError, match=message):
        game(arguments)
