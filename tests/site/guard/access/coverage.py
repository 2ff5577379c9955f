from tests.site.guard.rows import OFFICE, Row

PAGES = {
    "coverage": Row(read=OFFICE),
    "coverage-csv": Row(read=OFFICE),
    "coverage-xlsx": Row(read=OFFICE),
}

API = {
    "api-coverage-list": Row(read=OFFICE),
    "api-coverage-lines": Row(read=OFFICE),
    "api-coverage-runs": Row(read=OFFICE),
    "api-coverage-stops": Row(read=OFFICE),
}
