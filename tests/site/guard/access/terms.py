from tests.site.guard.rows import MANAGERS, Row, form

PAGES = {
    "contract": Row(read=MANAGERS),
    "contract-terms": form(MANAGERS),
    "contract-bologna": Row(post=MANAGERS),
}

API = {
    "api-contract-terms": Row(read=MANAGERS, patch=MANAGERS),
    "api-contract-periods": Row(read=MANAGERS),
}
