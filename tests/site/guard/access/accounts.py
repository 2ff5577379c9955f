from tests.site.guard.rows import ADMIN, ANYONE, MANAGERS, OFFICE, PLANNERS, SIGNED_IN, Row, form

PAGES = {
    "login": form(ANYONE),
    "login-code": form(ANYONE),
    "account": form(SIGNED_IN),
    "second-factor": form(SIGNED_IN),
    "first-day": form(PLANNERS),
    "audit-csv": Row(read=MANAGERS),
    "logout": Row(post=ANYONE),
    "javascript-catalog": Row(read=ANYONE),
    "favicon": Row(read=ANYONE),
    "password_change": form(SIGNED_IN),
    "tokens": form(SIGNED_IN),
    "token-revoke": Row("token", post=PLANNERS),  # it is the planner's
    "api-docs": Row(read=SIGNED_IN),
    "users": form(ADMIN),
    "user-add": form(ADMIN),
    "user": form(ADMIN, "account"),
    "user-reset-password": Row("account", post=ADMIN),
    "audit": Row(read=MANAGERS),
    "jobs": Row(read=OFFICE),
    "job": Row("job", OFFICE),
    "job-status": Row("job", OFFICE),
    "job-retry": Row("job", post=PLANNERS),  # it is the scheduler's
}

API = {
    "api-root": Row(read=OFFICE),
    "api-schema": Row(read=SIGNED_IN),
}
