from tests.site.guard.rows import MANAGERS, Row

PAGES = {"hidden-share": Row(read=MANAGERS)}

API = {
    "api-hidden-share-list": Row(read=MANAGERS),
    "api-hidden-share-detail": Row("statement", MANAGERS),
}
