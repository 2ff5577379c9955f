from tests.site.guard.rows import MANAGERS, Row, form

PAGES = {
    "contract-refit": Row(post=MANAGERS),
    "scenarios": form(MANAGERS),
    "scenarios-try": Row(read=MANAGERS, query=lambda site: {"reported_fine": 150, "hidden_fine": 10_000}),
    "scenarios-charts": Row(read=MANAGERS),
    "scenarios-print": Row(read=MANAGERS),
    "scenarios-xlsx": Row(read=MANAGERS),
    "scenario-delete": Row("scenario", post=MANAGERS),
    "calibration": Row("calibration", MANAGERS),
    "calibration-start": Row(post=MANAGERS),
    "calibration-status": Row("calibration", MANAGERS),
    "calibration-retry": Row("calibration", post=MANAGERS),
    "calibration-adopt": Row("calibration", post=MANAGERS),
}

API = {
    "api-contract-verdict": Row(read=MANAGERS),
    "api-contract-refit": Row(post=MANAGERS),
    "api-contract-equilibrium": Row(read=MANAGERS),
    "api-contract-optimum": Row(read=MANAGERS),
    "api-contract-game": Row(read=MANAGERS),
    "api-scenario-list": form(MANAGERS),
    "api-scenario-detail": Row("scenario", MANAGERS, delete=MANAGERS),
    "api-calibration-list": form(MANAGERS),
    "api-calibration-detail": Row("calibration", MANAGERS),
    "api-calibration-adopt": Row("calibration", post=MANAGERS),
    "api-calibration-retry": Row("calibration", post=MANAGERS),
}
