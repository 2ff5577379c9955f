"""After the notice, the operator sends every kind of file that it can, in any order."""

import contextlib
import random
from decimal import Decimal

import pytest

from agency.errors import InputError
from agency.models import Line, Operator
from agency.network.operators import set_in_contract
from contracts.findings.refresh import current_check
from contracts.models.notices import Answer
from contracts.models.records import RecordImport
from contracts.notices.sending import send_notice
from contracts.records.importing import withdraw
from tests.contracts.decisions.months import IN_TIME, confirm, load_record, november, reply
from tests.contracts.street import NOVEMBER, hide_a_run, report, two_operators
from tests.contracts.terms.changes import change
from tests.site.guard.effort import EFFORT


def feed_without_the_run(version):
    feed = two_operators().stop(f"New {version}", 3000)
    for table in ("trips.txt", "stop_times.txt"):
        feed.rows[table] = [row for row in feed.rows[table] if row["trip_id"] != "1-0-0810"]
    return feed


@pytest.mark.parametrize("seed", range(EFFORT))
def test_no_report_record_reply_or_feed_lowers_the_hidden_fines(network, load, tmp_path, seed):
    rng = random.Random(seed)
    load_record(tmp_path, {"0800": 1, "0810": 1, "0820": 2})
    finding = hide_a_run()[1]
    notice = send_notice(NOVEMBER, None)
    confirm(finding)
    moves = [
        lambda: report(*rng.sample(IN_TIME, rng.randrange(3)), "2026-11-17,1-0-0810,strike"),
        lambda: load_record(tmp_path, {"0800": 1, "0810": rng.randrange(17, 40), "0820": rng.randrange(9)}),
        lambda: withdraw(rng.choice(list(RecordImport.objects.all())), None),
        lambda: reply(notice, (finding.pk, rng.choice(Answer.Position.values), f"Log {rng.random()}")),
        lambda: load(feed_without_the_run(rng.randrange(1000))),
    ]
    for move in rng.sample(moves * 2, 2 * len(moves)):
        with contextlib.suppress(InputError):
            move()
        assert Decimal(november()["hidden_charge"]["amount"]) == 10_000
    assert (RecordImport.objects.count(), Answer.objects.count()) == (3, 2)


def test_a_closed_month_keeps_its_fines_when_its_operator_leaves_the_contract(network):
    confirm(hide_a_run()[1])
    send_notice(NOVEMBER, None)
    set_in_contract(dict.fromkeys(Operator.objects.values_list("pk", flat=True), False), None)
    document = november()
    assert (document["total"], [line["name"] for line in document["lines"]]) == ("10300.00", ["1"])
    assert current_check(NOVEMBER)
    change(line_ids=["7"])
    assert november()["total"] == "0.00"


def test_an_open_month_follows_the_choice_of_operators(network):
    confirm(hide_a_run()[1])
    set_in_contract({Line.objects.get(gtfs_id="1").operator_id: False}, None)
    assert november()["total"] == "0.00"


def test_a_later_feed_that_gives_the_line_to_an_outsider_lowers_nothing(network, load):
    Operator.objects.filter(gtfs_id="rival").update(in_contract=False)
    confirm(hide_a_run()[1])
    send_notice(NOVEMBER, None)
    feed = two_operators()
    for route in feed.rows["routes.txt"]:
        route["agency_id"] = "rival"
    load(feed)
    assert november()["total"] == "10300.00"
