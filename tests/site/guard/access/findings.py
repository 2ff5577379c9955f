from tests.site.guard.rows import MANAGERS, Row, form

PAGES = {
    "findings": Row(read=MANAGERS),
    "checked-runs": Row(read=MANAGERS),
    "finding": form(MANAGERS, "finding"),
}

API = {
    "api-finding-list": Row(read=MANAGERS),
    "api-finding-detail": Row("finding", MANAGERS),
    "api-finding-review": Row("finding", post=MANAGERS),
    "api-checked-run-list": Row(read=MANAGERS),
}
