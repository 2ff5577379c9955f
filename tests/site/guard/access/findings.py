from tests.site.guard.rows import MANAGERS, Row, form

PAGES = {
    "findings": form(MANAGERS),
    "checked-runs": Row(read=MANAGERS),
    "finding": form(MANAGERS, "finding"),
    "finding-waiver": Row("finding", post=MANAGERS),
    "finding-answer": Row("finding", post=MANAGERS),
    "finding-attach": Row("finding", post=MANAGERS),
    "attachment": Row("attachment", MANAGERS),
    "attachment-remove": Row("attachment", post=MANAGERS),
}

API = {
    "api-finding-list": Row(read=MANAGERS),
    "api-finding-detail": Row("finding", MANAGERS),
    "api-finding-review": Row("finding", post=MANAGERS),
    "api-finding-review-all": Row(post=MANAGERS),
    "api-finding-stock-reasons": Row(read=MANAGERS),
    "api-finding-waiver": Row("finding", post=MANAGERS, delete=MANAGERS),
    "api-finding-waive-all": Row(post=MANAGERS),
    "api-finding-answer": Row("finding", post=MANAGERS),
    "api-finding-attach": Row("finding", post=MANAGERS),
    "api-attachment-detail": Row("attachment", MANAGERS, delete=MANAGERS),
    "api-checked-run-list": Row(read=MANAGERS),
}
