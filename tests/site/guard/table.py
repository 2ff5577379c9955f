"""Who may do what. Every route of the site and the API has a row, or the test that walks them fails.

A row gives the record of tests/whole_site.py that stands in the route's address, who may read it (GET and HEAD),
and who may use each other method. "controller" is the one whose route, visit and plan these are, and "colleague" is
another.
"""

from tests.site.guard.visitors import STRANGER
from tests.whole_site import ACCOUNTS

ADMIN = frozenset({"administrator"})
PLANNERS = ADMIN | {"planner"}
MANAGERS = ADMIN | {"manager"}
HANDLERS = PLANNERS | {"complaints"}
OFFICE = HANDLERS | MANAGERS
OWNER = {"controller"}
CONTROLLERS = OWNER | {"colleague"}
STAFF = OFFICE | CONTROLLERS
SIGNED_IN = frozenset(ACCOUNTS)
ANYONE = SIGNED_IN | {STRANGER}


class Row:
    def __init__(self, record="", read=None, **writers):
        self.record = record
        self.may = {method.upper(): who for method, who in writers.items()}
        if read:
            self.may |= {"GET": read, "HEAD": read}


def _form(who, record=""):
    return Row(record, who, post=who)


def _planners_edit(record=""):
    return Row(record, OFFICE, post=PLANNERS)


def _resource(record):
    return Row(record, OFFICE, put=PLANNERS, patch=PLANNERS, delete=PLANNERS)


PAGES = {
    # Accounts
    "login": _form(ANYONE),
    "logout": Row(post=ANYONE),
    "javascript-catalog": Row(read=ANYONE),
    "favicon": Row(read=ANYONE),
    "password_change": _form(SIGNED_IN),
    "tokens": _form(SIGNED_IN),
    "token-revoke": Row("token", post=PLANNERS),  # it is the planner's
    "api-docs": Row(read=SIGNED_IN),
    "users": Row(read=ADMIN),
    "user-add": _form(ADMIN),
    "user": _form(ADMIN, "account"),
    "user-reset-password": Row("account", post=ADMIN),
    "audit": Row(read=MANAGERS),
    "jobs": Row(read=OFFICE),
    "job": Row("job", OFFICE),
    "job-status": Row("job", OFFICE),
    "job-retry": Row("job", post=PLANNERS),  # it is the scheduler's
    # The network
    "lines": Row(read=OFFICE),
    "line": _planners_edit("line"),
    "stops": Row(read=OFFICE),
    "stop": _planners_edit("stop"),
    "network-geojson": Row(read=STAFF),
    "feeds": _planners_edit(),
    "feed-override-add": Row(post=PLANNERS),
    "feed-override-remove": Row("override", post=PLANNERS),
    "contract-operators": Row(post=PLANNERS),
    "ridership": _planners_edit(),
    "ridership-import": _form(PLANNERS),
    "ridership-download": Row(read=OFFICE),
    # The roster
    "office": _planners_edit(),
    "controllers": Row(read=OFFICE),
    "controller-add": _form(PLANNERS),
    "controller": _form(PLANNERS, "controller"),
    "absences": Row(read=OFFICE),
    "absence-add": _form(PLANNERS),
    "absence": _form(PLANNERS, "absence"),
    "absence-remove": Row("absence", post=PLANNERS),
    "holiday-add": _form(PLANNERS),
    "holiday": _form(PLANNERS, "holiday"),
    "holiday-remove": Row("holiday", post=PLANNERS),
    "one-off-shift-add": _form(PLANNERS),
    "one-off-shift": _form(PLANNERS, "one_off_shift"),
    "one-off-shift-remove": Row("one_off_shift", post=PLANNERS),
    # Complaints
    "complaints": Row(read=OFFICE),
    "complaint": Row("complaint", OFFICE, post=HANDLERS),
    "complaint-add": _form(HANDLERS),
    "complaint-edit": _form(HANDLERS, "complaint"),
    "complaint-import": _form(HANDLERS),
    "complaint-template": Row(read=HANDLERS),
    "complaint-place": Row("complaint", HANDLERS),
    "complaint-suggestions": Row(read=HANDLERS),
    # Plans. Both controllers have a route in this one, and each gets only their own.
    "home": Row(read=STAFF),
    "day": Row("plan", STAFF),
    "plans": Row(read=OFFICE),
    "plan-now": Row("plan", post=PLANNERS),
    "plan-publish": Row("draft", post=PLANNERS),
    "plan-geojson": Row("plan", STAFF),
    "plan-csv": Row("plan", STAFF),
    "plan-calendar": Row("plan", STAFF),
    "plan-sheets": Row("plan", STAFF),
    "route-calendar": Row("route", OFFICE | OWNER),
    "route-sheet": Row("route", OFFICE | OWNER),
    "pins": _form(PLANNERS, "plan"),
    "pin-remove": Row("pin", post=PLANNERS),
    "planning-settings": _planners_edit(),
    "coverage": Row(read=OFFICE),
    # The street
    "street": Row(read=PLANNERS | CONTROLLERS),
    "street-worker": Row(read=ANYONE),
    "visits": Row(read=OFFICE),
    "visit": Row("visit", OFFICE | OWNER),
    "visit-sheet": _form(PLANNERS | OWNER, "visit"),
    "surveys": Row(read=PLANNERS | MANAGERS),
    "survey-order": _form(PLANNERS, "line"),
    # The contract
    "contract": Row(read=MANAGERS),
    "contract-terms": _form(MANAGERS),
    "contract-bologna": Row(post=MANAGERS),
    "scenarios": _form(MANAGERS),
    "scenarios-try": Row(read=MANAGERS),
    "scenarios-charts": Row(read=MANAGERS),
    "scenarios-print": Row(read=MANAGERS),
    "scenarios-xlsx": Row(read=MANAGERS),
    "scenario-delete": Row("scenario", post=MANAGERS),
    "calibration": Row("calibration", MANAGERS),
    "calibration-start": Row(post=MANAGERS),
    "calibration-status": Row("calibration", MANAGERS),
    "calibration-retry": Row("calibration", post=MANAGERS),
    "calibration-adopt": Row("calibration", post=MANAGERS),
    "reports": _form(MANAGERS),
    "report": Row("report", MANAGERS),
    "report-accept": Row("report", post=MANAGERS),
    "report-withdraw": Row("report", post=MANAGERS),
    "report-file": Row("report", MANAGERS),
    "findings": Row(read=MANAGERS),
    "checked-runs": Row(read=MANAGERS),
    "finding": _form(MANAGERS, "finding"),
    "statements": Row(read=MANAGERS),
    "statement-draft": _form(MANAGERS, "statement"),
    "statement": Row("statement", MANAGERS),
    "statement-print": Row("statement", MANAGERS),
    "statement-xlsx": Row("statement", MANAGERS),
    "quality": Row(read=MANAGERS),
    "line-quality": Row("line", MANAGERS),
}

API = {
    "api-root": Row(read=OFFICE),
    "api-schema": Row(read=SIGNED_IN),
    # The network
    "api-feed-list": _planners_edit(),
    "api-feed-detail": Row("feed", OFFICE),
    "api-import-list": Row(read=OFFICE),
    "api-import-detail": Row("import_job", OFFICE),
    "api-operator-list": Row(read=OFFICE),
    "api-operator-detail": Row("operator", OFFICE, patch=PLANNERS),
    "api-line-list": Row(read=OFFICE),
    "api-line-detail": Row("line", OFFICE, patch=PLANNERS),
    "api-stop-list": Row(read=OFFICE),
    "api-stop-detail": Row("stop", OFFICE, patch=PLANNERS),
    "api-line-geojson-list": Row(read=OFFICE),
    "api-stop-geojson-list": Row(read=OFFICE),
    "api-ridership-list": _planners_edit(),
    "api-ridership-import": Row(post=PLANNERS),
    # The roster
    "api-office": Row(read=OFFICE, put=PLANNERS),
    "api-controller-list": _planners_edit(),
    "api-controller-detail": Row("controller", OFFICE, put=PLANNERS, patch=PLANNERS),
    "api-absence-list": _planners_edit(),
    "api-absence-detail": _resource("absence"),
    "api-holiday-list": _planners_edit(),
    "api-holiday-detail": _resource("holiday"),
    "api-one-off-shift-list": _planners_edit(),
    "api-one-off-shift-detail": _resource("one_off_shift"),
    # Complaints
    "api-complaint-list": Row(read=OFFICE, post=HANDLERS),
    "api-complaint-detail": Row("complaint", OFFICE, patch=HANDLERS),
    "api-complaint-import": Row(post=HANDLERS),
    "api-complaint-close": Row("complaint", post=HANDLERS),
    "api-complaint-reopen": Row("complaint", post=HANDLERS),
    "api-complaint-history": Row("complaint", OFFICE),
    "api-complaint-sightings": Row("complaint", OFFICE),
    # Plans
    "api-plan-list": Row(read=STAFF, post=PLANNERS),
    "api-plan-detail": Row("plan", STAFF),
    "api-plan-calendar": Row("plan", STAFF),
    "api-plan-csv": Row("plan", STAFF),
    "api-plan-geojson": Row("plan", STAFF),
    "api-plan-visits": Row("plan", OFFICE),
    "api-plan-publish": Row("draft", post=PLANNERS),
    "api-plan-job-list": Row(read=OFFICE),
    "api-plan-job-detail": Row("job", OFFICE),
    "api-pin-list": _planners_edit(),
    "api-pin-detail": Row("pin", OFFICE, delete=PLANNERS),
    "api-coverage-list": Row(read=OFFICE),
    "api-coverage-lines": Row(read=OFFICE),
    "api-coverage-stops": Row(read=OFFICE),
    # The street
    "api-street-route": Row(read=PLANNERS | CONTROLLERS),
    "api-street-taps": Row(post=PLANNERS | CONTROLLERS),
    "api-visit-list": Row(read=OFFICE),
    "api-visit-detail": Row("visit", OFFICE),
    "api-observation-list": Row(read=OFFICE),
    "api-observation-detail": Row("observation", OFFICE),
    "api-survey-list": Row(post=PLANNERS),
    # The contract
    "api-contract-terms": Row(read=MANAGERS, patch=MANAGERS),
    "api-contract-equilibrium": Row(read=MANAGERS),
    "api-contract-optimum": Row(read=MANAGERS),
    "api-contract-game": Row(read=MANAGERS),
    "api-scenario-list": _form(MANAGERS),
    "api-scenario-detail": Row("scenario", MANAGERS, delete=MANAGERS),
    "api-calibration-list": _form(MANAGERS),
    "api-calibration-detail": Row("calibration", MANAGERS),
    "api-calibration-adopt": Row("calibration", post=MANAGERS),
    "api-calibration-retry": Row("calibration", post=MANAGERS),
    "api-report-list": _form(MANAGERS),
    "api-report-detail": Row("report", MANAGERS),
    "api-report-withdraw": Row("report", post=MANAGERS),
    "api-report-row-list": Row(read=MANAGERS),
    "api-finding-list": Row(read=MANAGERS),
    "api-finding-detail": Row("finding", MANAGERS),
    "api-finding-review": Row("finding", post=MANAGERS),
    "api-checked-run-list": Row(read=MANAGERS),
    "api-statement-list": _form(MANAGERS),
    "api-statement-draft": Row(read=MANAGERS),
    "api-statement-detail": Row("statement", MANAGERS),
    "api-statement-xlsx": Row("statement", MANAGERS),
    "api-quality-list": Row(read=MANAGERS),
    "api-quality-detail": Row("statement", MANAGERS),
}

TABLE = PAGES | API
