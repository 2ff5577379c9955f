"""What a dishonest operator would try once it knows which runs were watched."""

import contextlib
import datetime
import random
from decimal import Decimal

import pytest
from django.utils import timezone

from agency.errors import InputError
from agency.models import AuditEntry
from agency.spreadsheets import Choices
from contracts.core.months import days_of
from contracts.findings.refresh import check_month
from contracts.findings.review import review
from contracts.models.contract import Contract
from contracts.models.findings import Finding
from contracts.models.notices import Notice
from contracts.models.reports import Report
from contracts.models.statements import Statement
from contracts.previews.effects import effects_of
from contracts.reports.closing import closed_at
from contracts.reports.preview import read_report
from contracts.reports.store import accept, cancellations, late_admissions, waive_lateness, withdraw
from contracts.statements.drafting import draft
from contracts.statements.issuing import issue
from tests.contracts.street import NOVEMBER, hide_a_run, report, visit
from tests.site.guard.effort import EFFORT

pytestmark = pytest.mark.usefixtures("network", "december")

HONEST = "2026-11-17,1-0-0900,staff", "2026-11-17,1-0-0910,traffic"
CAUGHT = "2026-11-17,1-0-0810,"


def day(number):
    return datetime.date(2026, 12, number)


@pytest.fixture
def december(monkeypatch):
    """The clock starts on 2 December. `december(n)` moves it to the nth, and it ticks at every reading."""
    clock = [datetime.datetime(2026, 12, 2, 9, tzinfo=datetime.UTC)]

    def now():
        clock[0] += datetime.timedelta(milliseconds=1)
        return clock[0]

    monkeypatch.setattr(timezone, "now", now)
    for model, name in ((Notice, "sent_at"), (Statement, "issued_at")):
        monkeypatch.setattr(model._meta.get_field(name), "_get_default", now, raising=False)
    return lambda number: clock.__setitem__(0, clock[0].replace(day=number))


def set_deadline():
    """The 10th."""
    contract = Contract.load()
    contract.days_to_report = 10
    contract.save()


def catch_a_run():
    review(hide_a_run()[1], Finding.Decision.CONFIRMED, "No bus came.", None)


def close_by_notice(december):
    Notice.objects.create(month=NOVEMBER, version=1, answer_by=day(31), document={})


def close_by_statement(december):
    issue(NOVEMBER, None)


def close_by_deadline(december):
    set_deadline()
    december(15)


CLOSINGS = pytest.mark.parametrize("close", [close_by_notice, close_by_statement, close_by_deadline])


def hidden_fines():
    return Decimal(draft(check_month(NOVEMBER))["hidden_charge"]["amount"])


def reported():
    return {run.trip_id: row.cause for run, row in cancellations(days_of(NOVEMBER)).items()}


def late():
    return sorted(run.trip_id for run in late_admissions(NOVEMBER))


@CLOSINGS
def test_after_closing_a_report_only_admits_further_runs(close, december):
    catch_a_run()
    assert closed_at(NOVEMBER) is None
    close(december)
    report("2026-11-17,1-0-0900,strike", CAUGHT, received=day(1))
    assert closed_at(NOVEMBER) < timezone.now()
    assert (reported(), late()) == ({"1-0-0900": "staff", "1-0-0910": "traffic"}, ["1-0-0810"])
    assert hidden_fines() == 10_000


@CLOSINGS
def test_withdrawing_reopens_nothing(close, december):
    first = report(*HONEST, CAUGHT)
    catch_a_run()
    close(december)
    withdraw(Report.objects.first())
    withdraw(first)
    with pytest.raises(InputError, match="cannot be put back"):
        accept(first)
    report(*HONEST, CAUGHT)
    assert (hidden_fines(), late()) == (10_000, ["1-0-0810"])


def test_a_report_of_two_months_cannot_be_put_back_into_the_one_that_closed_without_it(december):
    catch_a_run()
    both = report(*HONEST, CAUGHT, "2026-12-01,1-0-0900,staff")
    Notice.objects.create(month=day(1), version=1, answer_by=day(31), document={})
    withdraw(both)
    assert (both.is_in_force, hidden_fines()) == (True, 10_000)
    close_by_notice(december)
    with pytest.raises(InputError, match="cannot be put back"):
        accept(both)
    assert hidden_fines() == 10_000


def test_a_manager_lets_a_late_report_count_with_a_reason(december):
    catch_a_run()
    close_by_statement(december)
    correction = report(*HONEST, CAUGHT)
    with pytest.raises(InputError, match="Say why"):
        waive_lateness(correction, " ")
    waive_lateness(correction, "It lay in our own post room.")
    assert (hidden_fines(), late()) == (0, [])
    assert AuditEntry.objects.get(action="waived").detail == {"reason": "It lay in our own post room."}


def test_the_deadline_goes_by_the_date_received(december):
    close_by_deadline(december)
    report(*HONEST, received=day(3))
    report(CAUGHT, received=day(10))
    report("2026-11-18,night,", received=day(11))
    assert (list(reported()), late()) == (["1-0-0810"], ["night"])


def test_the_deadline_waits_for_an_operators_first_report(december):
    close_by_deadline(december)
    assert closed_at(NOVEMBER) is None
    report(CAUGHT)
    report("2026-11-17,coach,")
    report("2026-11-18,night,")
    assert (sorted(reported()), late()) == (["1-0-0810", "coach"], ["night"])


def test_a_first_report_that_waits_for_the_notice_hides_what_was_caught(december):
    close_by_notice(december)
    first = report(CAUGHT)
    visit("A", "7:55", "8:26", "8:01", "8:22")
    check_month(NOVEMBER)
    review(Finding.objects.get(), Finding.Decision.CONFIRMED, "No bus came.", None)
    assert (reported(), late(), hidden_fines()) == ({}, ["1-0-0810"], 10_000)
    withdraw(first)
    assert hidden_fines() == 10_000


def test_the_next_months_report_is_no_way_into_a_closed_one(december):
    report(*HONEST)
    close_by_notice(december)
    report("2026-11-30,1-0-0810,", "2026-12-01,night,", "2026-12-02,night,")
    assert (len(reported()), late()) == (2, ["1-0-0810"])


def test_a_date_received_cannot_be_to_come():
    with pytest.raises(InputError, match="2026-12-03"):
        report(CAUGHT, received=day(3))


@pytest.mark.parametrize("is_closed", [False, True])
def test_a_preview_gives_the_money_that_accepting_it_then_gives(december, is_closed):
    catch_a_run()
    if is_closed:
        close_by_statement(december)
    rows = (*HONEST, CAUGHT, "2026-11-18,night,")
    entries = AuditEntry.objects.count()
    [effect] = effects_of(read_report("\n".join(["date,trip_id,cause", *rows]).encode(), "report.csv", Choices()))
    assert (Report.objects.count(), AuditEntry.objects.count(), hidden_fines()) == (1, entries, 10_000)
    assert (effect.total_before, effect.hidden_after) == ("10300.00", "10000.00" if is_closed else "0.00")
    report(*rows)
    assert effect.total_after == draft(check_month(NOVEMBER))["total"] == ("10450.00" if is_closed else "600.00")


@CLOSINGS
@pytest.mark.parametrize("seed", range(EFFORT))
def test_no_upload_after_closing_lowers_the_hidden_fines(close, december, seed):
    rng = random.Random(f"{close.__name__} {seed}")
    runs = [f"2026-11-17,1-0-0{hour}{minute}0" for hour in (8, 9) for minute in range(6)]
    runs += ["2026-11-17,coach", "2026-11-30,night", "2026-12-01,night", "2026-12-02,night"]
    report(*HONEST, CAUGHT)
    catch_a_run()
    close(december)
    at_closing = reported()
    for _step in range(25):
        move = rng.choice([report, report, withdraw, accept])
        with contextlib.suppress(InputError):
            if move is report:
                rows = [f"{run},{rng.choice(['', 'strike'])}" for run in rng.sample(runs, rng.randrange(6))]
                received, month = rng.choice([None, day(1), day(2)]), rng.choice([None, NOVEMBER])
                report(*rows, *[CAUGHT] * rng.randrange(2), received=received, month=month)
            else:
                move(rng.choice(list(Report.objects.exclude(accepted_at=None))))
        assert hidden_fines() >= 10_000
        assert {trip: cause for trip, cause in reported().items() if trip != "coach"} == at_closing
    assert "1-0-0810" not in reported()
    assert Report.objects.filter(periods__is_late=True).count() > 3
