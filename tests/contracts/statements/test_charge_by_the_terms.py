import datetime
from decimal import Decimal

import pytest

from agency.network.feeds import today
from contracts.findings.refresh import check_month
from contracts.reports.closing import closed_at
from contracts.statements.drafting import draft
from contracts.statements.issuing import issue
from contracts.statements.wording import charge_lines
from tests.contracts.decisions.months import confirm, november, total
from tests.contracts.street import NOVEMBER, hide_a_run, report
from tests.contracts.terms.changes import change

pytestmark = pytest.mark.usefixtures("network")

DECEMBER = NOVEMBER.replace(month=12)
TWO_IN_DECEMBER = ("2026-12-01,1-0-0900", "2026-12-01,1-0-0910")


def test_every_kilometre_of_a_missed_run_is_deducted_even_if_it_is_excused():
    confirm(hide_a_run()[1])
    change(km_deduction=Decimal(3), excused_causes=["traffic"])
    charge = november()["km_charge"]
    assert float(charge["count"]) == pytest.approx(3 * 2, rel=0.005)  # three runs of 2 km
    assert Decimal(charge["count"]) == sum(Decimal(each["km"]) for each in november()["misses"] + november()["hidden"])
    assert Decimal(charge["amount"]) == round(3 * Decimal(charge["count"]), 2)
    assert total() == 10_150 + Decimal(charge["amount"]) == sum(line.amount for line in charge_lines(november()))


def test_the_yearly_cap_counts_each_months_standing_statement_and_leaves_out_the_deduction():
    confirm(hide_a_run()[1])
    change(yearly_cap=Decimal(10_400), km_deduction=Decimal(1))
    issue(NOVEMBER, None)
    report(*TWO_IN_DECEMBER)
    december = draft(check_month(DECEMBER))
    assert (december["cap"]["other_months"], december["cap"]["reduction"]) == ("10300.00", "200.00")
    assert Decimal(december["total"]) == 100 + Decimal(december["km_charge"]["amount"])
    assert sum(line.amount for line in charge_lines(december)) == Decimal(december["total"])
    change(year_starts=12)
    assert draft(check_month(DECEMBER))["cap"]["reduction"] == "0.00"


def test_statements_out_of_order_keep_within_the_cap_and_a_later_month_takes_nothing_back():
    finding = hide_a_run()[1]
    change(yearly_cap=Decimal(400))
    report(*TWO_IN_DECEMBER)
    assert [issue(month, None).total for month in (DECEMBER, NOVEMBER)] == [300, 100]
    change(DECEMBER, reason="Raised.", yearly_cap=Decimal(5000), reported_fine=Decimal(1000))
    assert issue(DECEMBER, None, note="Raised.").total == 2000
    confirm(finding)
    assert total() == 100


def test_the_letter_says_who_what_and_by_when_and_a_correction_gives_the_difference(manager):
    finding = hide_a_run()[1]
    particulars = {
        "agency_name": "Town Transport Agency",
        "operator_name": "Town Buses Ltd",
        "operator_address": "1 Depot Road",
        "reference": "C-17/2026",
        "reported_clause": "Art. 14.1",
        "hidden_clause": "Art. 14.2",
        "how_to_appeal": "Write to the tribunal within 60 days.",
    }
    assert "Complete the terms" in manager.get("/statements/2026-11/").text
    change(days_to_pay=45, **particulars)
    first = issue(NOVEMBER, None)
    pay_by = today() + datetime.timedelta(days=45)
    letter = manager.get(f"{first.get_absolute_url()}print/").text
    for expected in (*particulars.values(), f"Pay <strong>€300</strong> by <strong>{pay_by.day} {pay_by:%B %Y}"):
        assert expected in letter

    change(reported_fine=Decimal(500))
    confirm(finding)
    assert "has not been put to the operator" in manager.get("/statements/2026-11/").text
    letter = manager.get(f"{issue(NOVEMBER, None, note='Confirmed.').get_absolute_url()}print/").text
    for expected in ("€10,300", "Total of statement 2026-11/1", "+€10,000", "Reason for the correction: Confirmed."):
        assert expected in letter


def test_each_document_can_be_read_before_it_is_issued(manager):
    confirm(hide_a_run()[1])
    previews = {
        "/notices/draft/2026-11/?preview": "Notice of findings, November 2026",
        "/statements/2026-11/?preview=statement": "Pay <strong>€10,300</strong> by",
        "/statements/2026-11/?preview=annex": "Evidence of the hidden misses",
    }
    for address, expected in previews.items():
        page = manager.get(address).text
        assert expected in page
        assert "This has not been issued." in page
    assert closed_at(NOVEMBER) is None


def test_a_letter_keeps_the_language_chosen_for_it(manager):
    hide_a_run()
    address = issue(NOVEMBER, None, language="it").get_absolute_url()
    assert "novembre 2026" in manager.get(f"{address}print/").text.lower()
    assert "November 2026" in manager.get(address).text
