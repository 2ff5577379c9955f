from tests.site.guard.rows import OFFICE, PLANNERS, Row, form, planners_edit, resource

PAGES = {
    "office": planners_edit(),
    "controllers": Row(read=OFFICE),
    "controller-add": form(PLANNERS),
    "controller": form(PLANNERS, "controller"),
    "absences": Row(read=OFFICE),
    "absence-add": form(PLANNERS),
    "absence": form(PLANNERS, "absence"),
    "absence-remove": Row("absence", post=PLANNERS),
    "holiday-add": form(PLANNERS),
    "holiday": form(PLANNERS, "holiday"),
    "holiday-remove": Row("holiday", post=PLANNERS),
    "one-off-shift-add": form(PLANNERS),
    "one-off-shift": form(PLANNERS, "one_off_shift"),
    "one-off-shift-remove": Row("one_off_shift", post=PLANNERS),
}

API = {
    "api-office": Row(read=OFFICE, put=PLANNERS),
    "api-controller-list": planners_edit(),
    "api-controller-detail": Row("controller", OFFICE, put=PLANNERS, patch=PLANNERS),
    "api-absence-list": planners_edit(),
    "api-absence-detail": resource("absence"),
    "api-holiday-list": planners_edit(),
    "api-holiday-detail": resource("holiday"),
    "api-one-off-shift-list": planners_edit(),
    "api-one-off-shift-detail": resource("one_off_shift"),
}
