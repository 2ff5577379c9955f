from django.urls import path

from contracts.views import excuses, statements

_STATEMENT = "statements/<str:month>/<int:version>/"

urlpatterns = [
    path("statements/", statements.statements, name="statements"),
    path("statements/<str:month>/", statements.statement_draft, name="statement-draft"),
    path("statements/<str:month>/excuses/", excuses.excuses, name="excuses"),
    path(_STATEMENT, statements.statement, name="statement"),
    path(f"{_STATEMENT}print/", statements.statement_print, name="statement-print"),
    path(f"{_STATEMENT}annex/", statements.statement_print, {"part": "annex"}, "statement-annex"),
    path(f"{_STATEMENT}xlsx/", statements.statement_workbook, name="statement-xlsx"),
]
