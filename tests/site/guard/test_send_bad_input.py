"""Odd values in every address, query string, form and API body. A sample of them, unless the effort is raised."""

import random
import re
from contextlib import contextmanager
from urllib.parse import parse_qsl

import pytest
from django.urls import NoReverseMatch, reverse
from django.utils.datastructures import MultiValueDict

from tests.routing.street.days import tap
from tests.site.guard.effort import EFFORT
from tests.site.guard.markup import Page
from tests.site.guard.routes import address, readable, routes
from tests.site.guard.table import API, TABLE
from tests.site.guard.visitors import undone

SAMPLE = 60 * EFFORT
ANYTHING = ["a\0b", "9" * 30]
DATES = ["0001-01-01", "9999-12-31"]
NUMBERS = ["1e308", "nan", "0", "-1", "1e-300"]
JSON = [None, [{}], {"a": 1}]
IN_ADDRESSES = {
    "pk": ["0", "9" * 30, "\0", "²"],
    "date": ["0001-01-02", "9999-12-30"],
    "month": ["1900-01", "2199-12", "\0"],
}


def odd_values(name, usual=""):
    if re.search("date|due_by|in_force", name):
        return ANYTHING + DATES
    return ANYTHING + NUMBERS if re.fullmatch(r"-?[\d.]+", str(usual)) or name in ("radius", "weeks") else ANYTHING


def api_bodies(site):
    """A sound request to each route that takes JSON."""
    days, stop = {"first_date": "2026-12-15", "last_date": "2026-12-16"}, site.stop.gtfs_id
    shift = {"start": "09:00", "end": "15:00", "latest_start": "10:00"}
    complaint = {"stop": stop, "line": "1", "note": "Late", "least_stay": 20, "due_date": "2026-12-15", "urgency": 1}
    return {
        "api-operator-detail": {"in_contract": False},
        "api-line-detail": {"passengers": 1000},
        "api-stop-detail": {"own_value": 5},
        "api-office": {"name": "Office", "lat": 44.5, "lon": 11.3},
        "api-controller-list": {"name": "New", "account": None, "shifts": [{"weekday": 0, **shift}]},
        "api-absence-list": {"controller": site.controller.pk, **days, "from_time": "10:00", "note": ""},
        "api-holiday-list": {"name": "Fair", **days},
        "api-one-off-shift-list": {"controller": site.controller.pk, "date": "2026-12-15", **shift},
        "api-complaint-list": complaint,
        "api-complaint-detail": complaint,
        "api-complaint-close": {"note": "Done"},
        "api-plan-list": {"date": "2026-12-15"},
        "api-pin-list": {"stop": stop, "kind": "pin", **days, "least_stay": 20},
        "api-street-taps": {"sent_at": "2026-11-17T11:00:00Z", "taps": [tap(site.visit, "skip", "9:00")]},
        "api-survey-list": {"line": "2", "stop": "X", "minutes": 90},
        "api-contract-terms": {"hidden_fine": 9000, "line_ids": ["1"], "service_cost": 50, "alpha": 0.5, "k": 0.1},
        "api-scenario-list": {"name": "Mild", "reported_fine": 100, "hidden_fine": 5000},
        "api-finding-review": {"decision": "dismissed", "reason": "A diversion", "fingerprint": ""},
        "api-statement-list": {"month": "2026-11", "note": "Again"},
    }


@contextmanager
def noting_names():
    """The names that are looked up in a query string, whether or not it has them."""
    names = set()

    def noting(look_up):
        return lambda query, name, *more, **options: names.add(name) or look_up(query, name, *more, **options)

    with pytest.MonkeyPatch.context() as patch:
        for method in ("__getitem__", "_getlist"):
            patch.setattr(MultiValueDict, method, noting(getattr(MultiValueDict, method)))
        yield names


def page_cases(site, administrator):
    for _name, full_path in readable(site):
        path, _, query = full_path.partition("?")
        usual = dict(parse_qsl(query))
        with noting_names() as names:
            response = administrator.get(path, {"probe": "", **usual})
        for name in sorted(names - {"probe", "format"}):
            for value in odd_values(name, usual.get(name, "")):
                yield "GET", path, usual, name, value
        for action, fields in Page(response.text).forms if "html" in response["Content-Type"] else ():
            if fields.get("stop") == "":  # a script fills it in
                fields["stop"] = site.stop.gtfs_id
            for name in {re.sub(r"\d+", "", name): name for name in fields if name}.values():  # one of each row's
                for value in odd_values(name, fields[name]):
                    yield "POST", action or path, fields, name, value


def api_cases(site):
    parameters = dict(routes())
    for route, body in api_bodies(site).items():
        method = next(method for method in ("POST", "PATCH", "PUT") if method in API[route].may)
        for name, usual in body.items():
            for value in odd_values(name, usual) + JSON:
                yield method, address(site, route, parameters[route]), body, name, value


def address_cases(site):
    for route, parameters in routes():
        if len(parameters) == 1:
            for value in IN_ADDRESSES.get(parameters[0], ANYTHING):
                try:
                    yield next(iter(TABLE[route].may)), reverse(route, args=[value]), {}, "", value
                except NoReverseMatch:
                    continue


def crash_of(administrator, site, method, path, usual, name, value):
    """What went wrong in answering, or in the pages that show what was stored."""
    data = usual | {name: value} if name else usual
    try:
        with undone():
            if method == "GET":
                administrator.get(path, data)
            elif (response := administrator.send(method, path, data)).status_code in (201, 202, 302):
                administrator.get(response.get("Location", path).removeprefix("http://testserver"))
                administrator.get(reverse("day", args=[site.date]))
    except Exception as error:
        return f"{method} {path} {name}={value!r}: {error!r}"
    return None


def test_no_odd_value_crashes_a_page_or_the_api(site, visitor):
    administrator = visitor("administrator")
    cases = [*page_cases(site, administrator), *api_cases(site), *address_cases(site)]
    assert len(cases) > 1000
    crashes = []
    for number, case in enumerate(random.Random(1).sample(cases, min(SAMPLE, len(cases)))):
        if number % 200 == 0:
            administrator = visitor("administrator")  # or it would meet the rate limit
        crashes.append(crash_of(administrator, site, *case))
    assert not any(crashes), "\n".join(sorted(filter(None, crashes)))
