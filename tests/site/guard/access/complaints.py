from tests.feeds import TUESDAY
from tests.site.guard.rows import ADMIN, HANDLERS, OFFICE, Row, form

CALLER_READERS = ADMIN | {"complaints"}

PAGES = {
    "complaints": Row(read=OFFICE),
    "complaint": Row("complaint", OFFICE, post=HANDLERS),
    "complaint-add": form(HANDLERS),
    "complaint-edit": form(HANDLERS, "complaint"),
    "complaint-import": form(HANDLERS),
    "complaint-template": Row(read=HANDLERS),
    "complaint-place": Row(
        "complaint", HANDLERS, query=lambda site: {"stop": site.stop.gtfs_id, "line": site.line.gtfs_id}
    ),
    "complaint-suggestions": Row(read=HANDLERS, query=lambda site: {"q": "stop"}),
    "complaint-runs": Row(
        read=HANDLERS, query=lambda site: {"stop": site.stop.gtfs_id, "happened_on": TUESDAY, "happened_at": "09:00"}
    ),
    "complaint-export": Row(read=OFFICE),
    "complaint-settings": form(ADMIN),
    "complaint-run": Row("complaint", post=HANDLERS),
    "complaint-merge": Row("complaint", post=HANDLERS),
    "complaint-reply": form(HANDLERS, "complaint"),
    "complaint-erase": Row("complaint", post=CALLER_READERS),
}

API = {
    "api-complaint-list": Row(read=OFFICE, post=HANDLERS),
    "api-complaint-detail": Row("complaint", OFFICE, patch=HANDLERS),
    "api-complaint-import": Row(post=HANDLERS),
    "api-complaint-close": Row("complaint", post=HANDLERS),
    "api-complaint-reopen": Row("complaint", post=HANDLERS),
    "api-complaint-merge": Row("complaint", post=HANDLERS),
    "api-complaint-erase": Row("complaint", post=CALLER_READERS),
    "api-complaint-runs": Row("complaint", OFFICE, post=HANDLERS),
    "api-complaint-reply": form(HANDLERS, "complaint"),
    "api-complaint-history": Row("complaint", OFFICE),
    "api-complaint-sightings": Row("complaint", OFFICE),
}
