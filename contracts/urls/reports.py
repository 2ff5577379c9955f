from django.urls import path

from contracts.views import findings, reports, statements

_STATEMENT = "statements/<str:month>/<int:version>/"

urlpatterns = [
    path("reports/", reports.reports, name="reports"),
    path("reports/<int:pk>/", reports.report, name="report"),
    path("reports/<int:pk>/accept/", reports.accept, name="report-accept"),
    path("reports/<int:pk>/withdraw/", reports.withdraw, name="report-withdraw"),
    path("reports/<int:pk>/file/", reports.report_file, name="report-file"),
    path("findings/", findings.findings, name="findings"),
    path("findings/runs/", findings.checked_runs, name="checked-runs"),
    path("findings/<int:pk>/", findings.finding, name="finding"),
    path("statements/", statements.statements, name="statements"),
    path("statements/<str:month>/", statements.statement_draft, name="statement-draft"),
    path(_STATEMENT, statements.statement, name="statement"),
    path(f"{_STATEMENT}print/", statements.statement, {"template": "fines/statement_print.html"}, "statement-print"),
    path(f"{_STATEMENT}xlsx/", statements.statement_workbook, name="statement-xlsx"),
]
