from tests.site.guard.rows import OFFICE, PLANNERS, STAFF, Row, form, planners_edit

PAGES = {
    "lines": Row(read=OFFICE),
    "line": planners_edit("line"),
    "stops": Row(read=OFFICE),
    "stop": planners_edit("stop"),
    "network-geojson": Row(read=STAFF),
    "feeds": planners_edit(),
    "feed-changes": Row("feed", OFFICE),
    "feed-match": form(PLANNERS, "feed"),
    "feed-fetch": Row(post=PLANNERS),
    "line-routes": Row("line", post=PLANNERS),
    "feed-override-add": Row(post=PLANNERS),
    "feed-override-remove": Row("override", post=PLANNERS),
    "contract-operators": Row(post=PLANNERS),
    "ridership": planners_edit(),
    "ridership-import": form(PLANNERS),
    "ridership-download": Row(read=OFFICE),
}

API = {
    "api-feed-list": planners_edit(),
    "api-feed-detail": Row("feed", OFFICE),
    "api-feed-changes": Row("feed", OFFICE),
    "api-import-list": Row(read=OFFICE),
    "api-import-detail": Row("import_job", OFFICE),
    "api-operator-list": Row(read=OFFICE),
    "api-operator-detail": Row("operator", OFFICE, patch=PLANNERS),
    "api-line-list": Row(read=OFFICE),
    "api-line-detail": Row("line", OFFICE, patch=PLANNERS),
    "api-stop-list": Row(read=OFFICE),
    "api-stop-detail": Row("stop", OFFICE, patch=PLANNERS),
    "api-line-geojson-list": Row(read=OFFICE),
    "api-stop-geojson-list": Row(read=OFFICE),
    "api-ridership-list": planners_edit(),
    "api-ridership-import": Row(post=PLANNERS),
}
