import datetime
from decimal import Decimal

import pytest
from django.core.exceptions import ValidationError
from django.urls import reverse
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from agency.core.audit import trail_of
from agency.core.roles import Role
from contracts.findings.refresh import check_month
from contracts.forms.contract import ContractForm
from contracts.models.contract import Contract
from contracts.models.statements import Statement
from contracts.models.terms import EarlierTerms
from contracts.statements.drafting import draft
from contracts.statements.issuing import issue
from contracts.terms.changing import values_of
from contracts.terms.editing import contract_in
from contracts.terms.in_force import periods, terms_for
from tests.contracts.street import NOVEMBER, report
from tests.contracts.terms.changes import change

OCTOBER, DECEMBER, JANUARY = NOVEMBER.replace(month=10), NOVEMBER.replace(month=12), datetime.date(2027, 1, 1)
MONTHS = [NOVEMBER.replace(month=9), OCTOBER, NOVEMBER, DECEMBER, JANUARY]
TERMS = "/api/v1/contract/terms/"


@pytest.fixture
def issued(network):
    report("2026-11-17,1-0-0900,staff", "2026-11-17,1-0-0910,traffic")
    return issue(NOVEMBER, None)


def fines():
    return [terms_for(month).reported_fine for month in MONTHS]


def save(client, month=None, **changes):
    typed = {field.name: field.value() for field in ContractForm(instance=contract_in(month))}
    data = {name: "" if value is None else value for name, value in {**typed, **changes}.items()}
    return client.post(reverse("contract-terms", query={"month": f"{month:%Y-%m}"} if month else None), data)


def test_with_no_statement_a_change_that_names_no_month_holds_from_the_beginning(db):
    change(reported_fine=200)
    assert (fines(), len(periods())) == ([200] * 5, 1)


def test_a_change_that_names_no_month_holds_from_the_month_after_the_last_statement(issued, api):
    client = api(Role.MANAGER)
    assert client.patch(TERMS, {"reported_fine": "200"}, format="json").json()["reported_fine"] == "200.00"
    assert fines() == [150, 150, 150, 200, 200]
    assert draft(check_month(NOVEMBER))["total"] == "300.00"
    assert client.get(f"{TERMS}?month=2026-11").json()["reported_fine"] == "150.00"
    assert client.get("/api/v1/contract/periods/").json() == [
        {"since": None, "until": "2026-12"},
        {"since": "2026-12", "until": None},
    ]


def test_a_program_may_send_back_all_that_it_read(issued, api):
    client = api(Role.MANAGER)
    assert client.patch(TERMS, client.get(TERMS).json(), format="json").status_code == 200
    assert (len(periods()), list(trail_of(Contract.load()))) == (1, [])


def test_reaching_back_needs_a_reason_and_is_audited(issued, api):
    client, wanted = api(Role.MANAGER), {"reported_fine": "100", "holds_from": "2026-10"}
    refused = client.patch(TERMS, wanted, format="json")
    assert (refused.status_code, "November 2026" in refused.json()["reason"][0], fines()) == (400, True, [150] * 5)
    client.patch(TERMS, {**wanted, "reason": "Mistyped."}, format="json")
    assert fines() == [150, 100, 100, 100, 100]
    entry = trail_of(Contract.load()).get()
    assert (entry.action, entry.detail["reason"]) == ("backdated", "Mistyped.")
    assert (entry.detail["holds_from"], entry.detail["months_with_statements"]) == ("2026-10", ["2026-11"])


def test_a_change_gives_way_to_a_later_change_of_the_same_term(db):
    change(JANUARY, reported_fine=300)
    change(NOVEMBER, reported_fine=200, days_to_pay=60)
    assert fines() == [150, 150, 200, 200, 300]
    assert [terms_for(month).days_to_pay for month in MONTHS] == [30, 30, 60, 60, 60]
    change(reported_fine=250)
    assert fines() == [250] * 5


def test_a_change_that_is_undone_leaves_no_period(db):
    change(NOVEMBER, reported_fine=200)
    change(NOVEMBER, reported_fine=150)
    assert len(periods()) == 1


def test_a_change_that_clashes_with_later_terms_is_refused(db):
    change(JANUARY, hidden_fine=500)
    with pytest.raises(ValidationError, match="terms that hold from January 2027"):
        change(NOVEMBER, reported_fine=600)
    assert fines() == [150] * 5


def test_the_page_changes_only_what_was_edited_in_the_terms_that_it_showed(issued, manager):
    save(manager, reported_fine="200")
    assert "Give the reason" in save(manager, reference="C-17", holds_from="2026-11").text
    save(manager, reference="C-17", holds_from="2026-11", reason="Left out.")
    assert (fines(), terms_for(NOVEMBER).reference) == ([150, 150, 150, 200, 200], "C-17")
    page = manager.get(reverse("contract-terms", query={"month": "2026-11"}))
    assert (page.context["form"]["reported_fine"].value(), "Up to Oct 2026" in page.text) == ("150", True)


def test_the_agency_names_its_own_causes(manager):
    assert {"strike", "force_majeure"} <= terms_for(NOVEMBER).causes.keys()
    save(manager, cause_names="strike\r\n Road  closed \r\n\r\nroad closed", excused_causes=["strike", "traffic"])
    terms = terms_for(NOVEMBER)
    assert (terms.causes, terms.excused_causes) == ({"strike": "Strike", "road_closed": "Road closed"}, ["strike"])
    save(manager, excused_causes=["road_closed"])
    assert terms_for(NOVEMBER).excused_causes == ["road_closed"]


def test_the_api_names_causes_and_refuses_terms_that_cannot_hold(api):
    client = api(Role.MANAGER)
    given = {"cause_names": ["Snow", "Staff"], "excused_causes": ["snow"]}
    assert client.patch(TERMS, given, format="json").json()["causes"] == {"snow": "Snow", "staff": "Staff"}
    for wrong, field in (
        ({"excused_causes": ["traffic"]}, "excused_causes"),
        ({"query_chance": 0.95}, "query_chance"),
        ({"firm_chance": "nan"}, "firm_chance"),
        ({"punctuality_fine": "10"}, "punctuality_standard"),
        ({"holds_from": "2026-13"}, "holds_from"),
        ({"cause_names": ["x" * 61]}, "cause_names"),
    ):
        assert list(client.patch(TERMS, wrong, format="json").json()) == [field]


def test_the_reporting_deadline_counts_from_the_months_end(db):
    assert terms_for(DECEMBER).reporting_deadline(DECEMBER) is None
    change(days_to_report=10)
    assert terms_for(DECEMBER).reporting_deadline(DECEMBER) == datetime.date(2027, 1, 10)


CHANGES = st.fixed_dictionaries(
    {},
    optional={
        "reported_fine": st.sampled_from([Decimal(100), Decimal(150), Decimal(200)]),
        "fine_rule": st.sampled_from(["per_service", "threshold"]),
        "excused_causes": st.sampled_from([[], ["staff"]]),
        "km_deduction": st.sampled_from([None, Decimal(2)]),
        "yearly_cap": st.sampled_from([None, Decimal(50)]),
        "reference": st.sampled_from(["", "C-17"]),
    },
)


@settings(max_examples=25, derandomize=True, deadline=None, suppress_health_check=list(HealthCheck))
@given(steps=st.lists(st.tuples(st.sampled_from([None, *MONTHS]), CHANGES), min_size=1, max_size=5))
def test_no_change_of_terms_alters_a_month_before_its_own(issued, steps):
    EarlierTerms.objects.all().delete()
    Contract().save()
    assert Statement.objects.count() == 1
    for month, changes in steps:
        start = month or DECEMBER
        before = {each: values_of(terms_for(each)) for each in MONTHS if each < start}
        november = draft(check_month(NOVEMBER))
        change(month, reason="Agreed.", **changes)
        assert {each: values_of(terms_for(each)) for each in before} == before
        assert {name: getattr(terms_for(start), name) for name in changes} == changes
        if start > NOVEMBER:
            assert draft(check_month(NOVEMBER)) == november
