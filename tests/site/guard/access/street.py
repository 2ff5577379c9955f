from tests.site.guard.rows import ANYONE, CONTROLLERS, OFFICE, OWNER, PLANNERS, Row, form

PAGES = {
    "street": Row(read=PLANNERS | CONTROLLERS),
    "street-worker": Row(read=ANYONE),
    "visits": Row(read=OFFICE),
    "visit": Row("visit", OFFICE | OWNER),
    "visit-sheet": form(PLANNERS | OWNER, "visit"),
}

API = {
    "api-street-route": Row(read=PLANNERS | CONTROLLERS, query=lambda site: {"controller": site.controller.pk}),
    "api-street-taps": Row(post=PLANNERS | CONTROLLERS),
    "api-visit-list": Row(read=OFFICE),
    "api-visit-detail": Row("visit", OFFICE),
    "api-observation-list": Row(read=OFFICE),
    "api-observation-detail": Row("observation", OFFICE),
}
