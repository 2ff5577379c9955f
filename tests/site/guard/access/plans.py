from agency.models import Stop
from routing.models import PartedStops
from tests.site.guard.rows import OFFICE, OWNER, PLANNERS, STAFF, Row, planners_edit

PAGES = {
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
    "pins": Row("plan", PLANNERS, post=PLANNERS, query=lambda site: {"q": "stop"}),
    "pin-remove": Row("pin", post=PLANNERS),
    "planning-settings": planners_edit(),
    "parted-stops": Row(read=OFFICE, post=PLANNERS, query=lambda site: {"q": "stop"}),
    "parted-stops-remove": Row("parted_stops", post=PLANNERS),
}

API = {
    "api-plan-list": Row(read=STAFF, post=PLANNERS),
    "api-plan-detail": Row("plan", STAFF),
    "api-plan-calendar": Row("plan", STAFF),
    "api-plan-csv": Row("plan", STAFF),
    "api-plan-geojson": Row("plan", STAFF),
    "api-plan-visits": Row("plan", OFFICE),
    "api-plan-publish": Row("draft", post=PLANNERS),
    "api-plan-job-list": Row(read=OFFICE),
    "api-plan-job-detail": Row("job", OFFICE),
    "api-pin-list": planners_edit(),
    "api-pin-detail": Row("pin", OFFICE, delete=PLANNERS),
    "api-parted-stops-list": planners_edit(),
    "api-parted-stops-detail": Row("parted_stops", OFFICE, delete=PLANNERS),
}


def add_records(site):
    first, second = Stop.objects.order_by("pk")[:2]
    site.parted_stops = PartedStops.objects.create(first=first, second=second)
