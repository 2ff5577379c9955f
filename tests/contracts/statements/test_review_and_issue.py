import datetime
import io
from decimal import Decimal

import openpyxl
import pytest

from agency.core.audit import trail_of
from agency.errors import InputError
from agency.models import Visit
from contracts.findings.refresh import check_month, month_tallies
from contracts.findings.review import review
from contracts.game import Assumptions
from contracts.models.contract import Contract, Scenario
from contracts.models.findings import Finding
from contracts.reports.store import withdraw
from contracts.statements.document import substance
from contracts.statements.drafting import draft
from contracts.statements.issuing import issue
from contracts.statements.workbook import workbook
from tests.contracts.street import NOVEMBER, hide_a_run, report, tap, visit
from tests.feeds import TUESDAY

pytestmark = pytest.mark.usefixtures("network")


def confirm(finding, **options):
    review(finding, Finding.Decision.CONFIRMED, "=No bus came.", None, **options)


def state(finding):
    check_month(NOVEMBER)
    finding.refresh_from_db()
    return finding.state


def total():
    return Decimal(draft(check_month(NOVEMBER))["total"])


def test_only_confirmed_findings_are_fined():
    _, finding = hide_a_run()
    assert total() == 300
    review(finding, Finding.Decision.DISMISSED, "Diversion.", None)
    assert total() == 300
    confirm(finding)
    assert total() == 10_300
    assert [entry.action for entry in trail_of(finding)] == ["confirmed", "dismissed", "raised"]


def test_nothing_is_hidden_before_the_report_is_in():
    visit("A", "7:55", "8:26", "8:01", "8:22")
    tally = month_tallies(2026, 11)["1"]
    assert (tally.reported, tally.missed, Finding.objects.count()) == (None, 1, 0)
    with pytest.raises(InputError, match="no report"):
        issue(NOVEMBER, None)


@pytest.mark.parametrize("status", [Visit.Status.PLANNED, Visit.Status.STARTED, Visit.Status.SKIPPED])
def test_only_a_finished_visit_shows_a_run_missing(status):
    report("2026-11-17,1-0-0900")
    visit("A", "7:55", "8:26", "8:01", "8:22", status=status)
    assert not check_month(NOVEMBER).runs.filter(verdict="suspected").exists()


def test_a_night_run_is_judged_with_its_own_day_at_a_visit_of_the_next():
    report("2026-11-17,1-0-0900")
    made = visit("A", "0:10", "0:40", date=datetime.date(2026, 12, 1))
    made.no_bus_passed = True
    made.save()
    check_month(NOVEMBER)
    assert [(each.date, each.runs) for each in Finding.objects.all()] == [
        (NOVEMBER.replace(day=30), [["night", 88200]])
    ]


def test_a_review_survives_changes_that_do_not_touch_it():
    _, finding = hide_a_run()
    confirm(finding)
    report("2026-11-17,1-0-0900")
    visit("A", "9:15", "9:26", "9:20", date=TUESDAY.replace(day=18))
    assert (state(finding), total()) == ("confirmed", 10_150)


def test_changed_evidence_is_not_fined_until_it_is_confirmed_again():
    made, finding = hide_a_run()
    seen = finding.fingerprint
    confirm(finding)
    made.observations.filter(time=8 * 3600 + 60).update(time=8 * 3600 + 290)
    assert (state(finding), total()) == ("changed", 300)
    with pytest.raises(InputError, match="evidence has changed"):
        confirm(finding, fingerprint=seen)
    confirm(finding)
    assert total() == 10_300


def test_a_finding_lapses_when_the_run_is_reported_or_seen():
    made, finding = hide_a_run()
    confirm(finding)
    correction = report("2026-11-17,1-0-0810")
    assert (state(finding), total()) == ("lapsed", 150)
    withdraw(correction)
    assert state(finding) == "confirmed"
    late = tap(made, "8:12")
    assert state(finding) == "lapsed"
    with pytest.raises(InputError, match="nothing to decide"):
        confirm(finding)
    late.undone = True
    late.save()
    assert state(finding) == "confirmed"


def test_excused_causes_the_threshold_and_scenarios():
    confirm(hide_a_run()[1])
    Scenario.objects.create(name="Firm", reported_fine=600, hidden_fine=50_000, parameters=Assumptions().to_json())
    Contract.objects.update(excused_causes=["traffic"])
    document = draft(check_month(NOVEMBER))
    assert (document["total"], document["scenarios"][0]["total"]) == ("10150.00", "50600.00")
    Contract.objects.update(fine_rule="threshold", threshold_share=1, line_ids=["1"])
    assert total() == 10_000 + 13 * 150  # 1 run of 750 is 0.133%


def test_a_scenario_is_costed_in_the_currency_that_it_was_saved_in():
    report("2026-11-17,1-0-0900")
    Scenario.objects.create(name="Firm", reported_fine=600, hidden_fine=50_000, parameters=Assumptions().to_json())
    Contract.objects.update(currency="MXN")
    document = draft(check_month(NOVEMBER))
    assert (document["currency"], document["scenarios"][0]["currency"]) == ("MXN", "EUR")


def test_an_issued_statement_is_frozen_and_a_correction_is_a_new_one():
    made, finding = hide_a_run()
    confirm(finding)
    first = issue(NOVEMBER, None)
    with pytest.raises(InputError, match="Nothing has changed"):
        issue(NOVEMBER, None, note="Again")
    stale = substance(first.document)
    tap(made, "8:12")
    Contract.objects.update(reported_fine=200)
    with pytest.raises(InputError, match="has changed since"):
        issue(NOVEMBER, None, note="It ran.", digest=stale)
    with pytest.raises(InputError, match="Say why"):
        issue(NOVEMBER, None)
    second = issue(NOVEMBER, None, note="It ran.")
    first.refresh_from_db()
    assert [(str(each), each.total) for each in (first, second)] == [("2026-11/1", 10_300), ("2026-11/2", 400)]
    assert first.document["terms"]["reported_fine"] == "150.00"
    assert len(first.document["hidden"][0]["evidence"][0]["buses"]) == 2
    with pytest.raises(TypeError):
        first.save()


def test_the_workbook_holds_the_charges_and_the_evidence():
    confirm(hide_a_run()[1])
    book = openpyxl.load_workbook(io.BytesIO(workbook(issue(NOVEMBER, None))))
    assert [cell.value for cell in book["Statement"][4]][:4] == ["Total", None, None, 10_300]
    assert (book["Hidden misses"]["J2"].value, book["Hidden misses"]["J2"].data_type) == ("=No bus came.", "s")
    assert [row[8:10] for row in book["Evidence"].iter_rows(min_row=2, values_only=True)] == [
        ("08:00:00", "Due"),
        ("08:01:00", "Bus seen"),
        ("08:10:00", "Due, in question"),
        ("08:20:00", "Due"),
        ("08:22:00", "Bus seen"),
        ("08:30:00", "Due"),
    ]
