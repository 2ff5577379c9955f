"""After the notice, the operator sends every kind of file that it can, in any order."""

import contextlib
import random
from decimal import Decimal

import pytest

from agency.errors import InputError
from contracts.models.notices import Answer
from contracts.models.records import RecordImport
from contracts.notices.sending import send_notice
from contracts.records.importing import withdraw
from tests.contracts.decisions.months import IN_TIME, confirm, load_record, november, reply
from tests.contracts.street import NOVEMBER, hide_a_run, report, two_operators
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
