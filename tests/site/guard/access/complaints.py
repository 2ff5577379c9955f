from tests.site.guard.rows import HANDLERS, OFFICE, Row, form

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
}

API = {
    "api-complaint-list": Row(read=OFFICE, post=HANDLERS),
    "api-complaint-detail": Row("complaint", OFFICE, patch=HANDLERS),
    "api-complaint-import": Row(post=HANDLERS),
    "api-complaint-close": Row("complaint", post=HANDLERS),
    "api-complaint-reopen": Row("complaint", post=HANDLERS),
    "api-complaint-history": Row("complaint", OFFICE),
    "api-complaint-sightings": Row("complaint", OFFICE),
}
