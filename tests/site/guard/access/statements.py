from tests.site.guard.rows import MANAGERS, Row, form

PAGES = {
    "statements": Row(read=MANAGERS),
    "statement-draft": form(MANAGERS, "statement"),
    "statement": Row("statement", MANAGERS),
    "statement-print": Row("statement", MANAGERS),
    "statement-annex": Row("statement", MANAGERS),
    "excuses": form(MANAGERS, "statement"),
    "statement-xlsx": Row("statement", MANAGERS),
}

API = {
    "api-statement-list": form(MANAGERS),
    "api-statement-draft": Row(read=MANAGERS, query=lambda site: {"month": f"{site.past:%Y-%m}"}),
    "api-excuse-list": Row(read=MANAGERS, query=lambda site: {"month": f"{site.past:%Y-%m}"}),
    "api-excuse-reject": Row(post=MANAGERS),
    "api-excuse-allow": Row(post=MANAGERS),
    "api-statement-detail": Row("statement", MANAGERS),
    "api-statement-xlsx": Row("statement", MANAGERS),
}
