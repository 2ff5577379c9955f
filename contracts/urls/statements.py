from django.urls import path

from contracts.views import statements

_STATEMENT = "statements/<str:month>/<int:version>/"

urlpatterns = [
    path("statements/", statements.statements, name="statements"),
    path("statements/<str:month>/", statements.statement_draft, name="statement-draft"),
    path(_STATEMENT, statements.statement, name="statement"),
    path(f"{_STATEMENT}print/", statements.statement, {"template": "fines/statement_print.html"}, "statement-print"),
    path(f"{_STATEMENT}xlsx/", statements.statement_workbook, name="statement-xlsx"),
]
