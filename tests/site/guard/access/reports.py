from tests.site.guard.rows import MANAGERS, Row, form

PAGES = {
    "reports": form(MANAGERS),
    "report": Row("report", MANAGERS),
    "report-accept": Row("report", post=MANAGERS),
    "report-withdraw": Row("report", post=MANAGERS),
    "report-reading": Row("report", post=MANAGERS),
    "report-waive": Row("report", post=MANAGERS),
    "report-template": Row(read=MANAGERS),
    "report-file": Row("report", MANAGERS),
}

API = {
    "api-report-list": form(MANAGERS),
    "api-report-detail": Row("report", MANAGERS),
    "api-report-withdraw": Row("report", post=MANAGERS),
    "api-report-waive": Row("report", post=MANAGERS),
    "api-report-row-list": Row(read=MANAGERS),
}
