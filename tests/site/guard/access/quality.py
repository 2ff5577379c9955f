from tests.site.guard.rows import MANAGERS, PLANNERS, Row, form

PAGES = {
    "surveys": Row(read=PLANNERS | MANAGERS),
    "survey-order": form(PLANNERS, "line"),
    "quality": Row(read=MANAGERS),
    "line-quality": Row("line", MANAGERS),
}

API = {
    "api-survey-list": Row(post=PLANNERS),
    "api-quality-list": Row(read=MANAGERS),
    "api-quality-detail": Row("statement", MANAGERS),
}
