import re
from types import SimpleNamespace

import pytest
from django.template import engines
from django.urls import reverse
from django.views import defaults
from drf_spectacular.generators import SchemaGenerator

from agency.models import Visit
from agency.models.observations import Tap
from routing.models import Plan
from tests.routing.street.days import tap
from tests.site.guard.effort import EFFORT
from tests.site.guard.routes import address, readable, routes
from tests.site.guard.table import ANYONE, API, OFFICE, TABLE
from tests.site.guard.visitors import STRANGER, undone, writes
from tests.whole_site import COLLEAGUES_STOP, DRAFTS_STOP, OWN_STOPS

METHODS = ("GET", "HEAD", "POST", "PUT", "PATCH", "DELETE", "OPTIONS")


def blank_page(name):
    return engines["django"].from_string("")


def outcome(response):
    if response.status_code in (401, 403, 404) or response.get("Location", "").startswith("/sign-in/?next="):
        return "refused"
    return "no such method" if response.status_code == 405 else "let in"


def faults_of(name, path, method, visitors):
    """Where a route's answers to one method depart from the table. The administrator, who may do all, goes first."""
    may = TABLE[name].may
    for visitor in visitors:
        if method in ("HEAD", "OPTIONS") and visitor.name not in ("controller", STRANGER) and EFFORT == 1:
            continue  # they pass the same checks as GET
        with undone():
            response = visitor.send(method, path, {})
        found = outcome(response)
        if method in may:
            wrong = found != ("let in" if visitor.name in may[method] else "refused")
        elif method == "OPTIONS":  # the API describes a route to those who may read it, or else to the office
            wrong = found == "let in" and visitor.name not in may.get("GET", OFFICE.union(*may.values()))
        else:  # a page may take a stray POST for a GET
            wrong = found == "let in" and (name in API or visitor.name not in may.get("GET", ()))
        if wrong:
            yield f"{visitor.name}: {method} {path} is {found} ({response.status_code})"
        if writes(response) and visitor.name not in may.get(method, ()):
            yield f"{visitor.name}: {method} {path} ran {writes(response)[0]}"
        if found == "no such method" and EFFORT == 1:
            return  # so it is for everyone


def test_the_table_names_exactly_the_routes_of_the_site():
    assert {name for name, _parameters in routes()} == set(TABLE)


def test_every_route_lets_in_those_whom_the_table_names_and_nobody_else(site, visitor, monkeypatch):
    # Drawing the schema and a thousand refusals would take most of the time, and other tests do.
    monkeypatch.setattr(SchemaGenerator, "get_schema", lambda *arguments, **options: {})
    monkeypatch.setattr(defaults, "loader", SimpleNamespace(get_template=blank_page))
    visitors = [visitor(name) for name in sorted(ANYONE)]
    faults = [
        fault
        for name, parameters in routes()
        for method in METHODS
        for fault in faults_of(name, address(site, name, parameters), method, visitors)
    ]
    assert not faults, "\n".join(faults)


@pytest.mark.parametrize(
    ("who", "own", "secret"),
    [
        ("controller", OWN_STOPS[0], rf"\b({COLLEAGUES_STOP}|{DRAFTS_STOP})\b|Controller 2"),
        ("colleague", COLLEAGUES_STOP, rf"\b({'|'.join(OWN_STOPS)}|{DRAFTS_STOP})\b|Controller 1"),
    ],
)
def test_nothing_that_a_controller_can_read_tells_of_another_route_or_a_draft(site, visitor, who, own, secret):
    controller, told_their_own = visitor(who), set()
    for name, path in readable(site, who):
        text = controller.get(path).text
        assert not re.search(secret, text), path
        if re.search(rf"\b{own}\b", text):
            told_their_own.add(name)
    assert told_their_own >= {"day", "plan-csv", "plan-geojson", "plan-calendar", "api-plan-detail", "api-street-route"}


@pytest.mark.parametrize("status", [Plan.Status.DRAFT, Plan.Status.REPLACED])
def test_a_controller_reaches_no_version_but_the_published_one(site, visitor, status):
    Plan.objects.filter(pk=site.draft.pk).update(status=status)
    records = {"plan": site.draft, "route": site.draft.routes.get(controller=site.controller)}
    paths = [site.draft.get_absolute_url()] + [
        address(site, name, parameters, records[TABLE[name].record])
        for name, parameters in routes()
        if TABLE[name].record in records and "pk" in parameters
    ]
    controller, manager = visitor("controller"), visitor("manager")
    for path in paths:
        assert (outcome(controller.get(path)), manager.get(path).status_code) == ("refused", 200), path
    assert controller.get(reverse("api-plan-list"), {"status": status}).json()["count"] == 0


def test_a_controller_cannot_report_on_a_colleagues_visit(site, visitor):
    visit = Visit.objects.get(date=site.past, stop__gtfs_id=COLLEAGUES_STOP)
    sent = {"taps": [tap(visit, "skip", "9:00", reason="Not mine")]}
    (receipt,) = visitor("controller").send("POST", reverse("api-street-taps"), sent).json()["receipts"]
    assert (receipt["outcome"], Visit.objects.get(pk=visit.pk).status) == ("refused", "planned")
    assert not Tap.objects.filter(visit=visit).exists()


def test_an_administrator_sees_and_revokes_anyones_token(site, visitor):
    administrator, planner = visitor("administrator"), visitor("planner")
    revoke = reverse("token-revoke", args=[site.token.pk])
    assert revoke in administrator.get(reverse("tokens")).text
    assert revoke not in visitor("manager").get(reverse("tokens")).text

    administrator.send("POST", revoke)
    assert planner.get(reverse("api-line-list")).status_code == 401
