import pytest
from django.urls import reverse

from agency.models import AuditEntry
from stopcheck.accounts.trail import KINDS
from tests.routing.street.days import tap


def entries(visitor, **query):
    return [row.entry for row in visitor.get(reverse("audit"), query).context["rows"]]


def amend(site):
    return {"taps": [tap(site.visit, "amend", "9:00", target=str(site.observation.key), vehicle="55")]}


@pytest.mark.parametrize(
    ("who", "request_line", "body", "kind", "shown"),
    [
        ("complaints", "PATCH /api/v1/complaints/{0.complaint.pk}/", {"note": "Late"}, "complaint", "early. → Late"),
        ("complaints", "POST /complaints/{0.complaint.pk}/", {"note": "Answered"}, "complaint", "Note: Answered"),
        ("controller", "POST /api/v1/street/taps/", amend, "observation", "Vehicle number: 7 → 55"),
        (
            "manager",
            "POST /api/v1/findings/{0.finding.pk}/review/",
            {"decision": "dismissed", "reason": "A diversion"},
            "finding",
            "Reason: A diversion",
        ),
        ("manager", "POST /reports/{0.report.pk}/withdraw/", {}, "report", "Withdrew"),
        ("manager", "PATCH /api/v1/contract/terms/", {"late_minutes": 7}, "contract", "may be late: 5 → 7"),
        ("manager", "POST /contract/bologna/", {}, "contract", "People waiting at a stop"),
        ("planner", "PATCH /api/v1/operators/op/", {"in_contract": False}, "operator", "contract: Yes → No"),
        ("planner", "PATCH /api/v1/lines/1/", {"passengers": 900}, "line", "a year: – → 900"),
        ("administrator", "POST /users/{0.account.pk}/", {"roles": "manager"}, "user", "Roles: – → Manager"),
        ("administrator", "POST /account/tokens/{0.token.pk}/revoke/", {}, "token", "Account: planner"),
    ],
)
def test_a_change_is_recorded_with_who_made_it(site, visitor, who, request_line, body, kind, shown):
    AuditEntry.objects.all().delete()
    visitor(who).send(*request_line.format(site).split(), body(site) if callable(body) else body)
    page = visitor("administrator").get(reverse("audit"))
    assert [(row.entry.username, row.entry.subject_type.split(".")[1]) for row in page.context["rows"]] == [(who, kind)]
    assert shown in page.text


def test_the_trail_is_filtered_and_paged_and_keeps_accounts_from_managers(site, visitor):
    manager, administrator = visitor("manager"), visitor("administrator")
    assert set(AuditEntry.objects.values_list("subject_type", flat=True)) <= set(KINDS)
    actions = [entry.action for entry in entries(manager, kind="contracts.finding")]
    assert actions == ["file attached", "answered", "confirmed", "raised"]
    assert {entry.username for entry in entries(manager, who="complaints", q="stop w2")} == {"complaints"}
    assert len(entries(administrator, q="Script")) == len(site.users)
    assert entries(manager, q="Script") == []

    AuditEntry.objects.bulk_create(
        AuditEntry(at=f"2026-03-01T23:{minute:02d}Z", subject_type="agency.line") for minute in range(60)
    )
    in_rome = {"date_from": "2026-03-02", "date_to": "2026-03-02", "who": "*"}
    assert [len(entries(manager, **in_rome, page=page)) for page in (1, 2)] == [50, 10]
    assert entries(manager, date_to="2026-03-01") == []
