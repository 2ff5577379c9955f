from django.urls import path

from contracts.views import reports

urlpatterns = [
    path("reports/", reports.reports, name="reports"),
    path("reports/template.xlsx", reports.template, name="report-template"),
    path("reports/<int:pk>/", reports.report, name="report"),
    path("reports/<int:pk>/accept/", reports.accept, name="report-accept"),
    path("reports/<int:pk>/withdraw/", reports.withdraw, name="report-withdraw"),
    path("reports/<int:pk>/reading/", reports.reading, name="report-reading"),
    path("reports/<int:pk>/waive/", reports.waive, name="report-waive"),
    path("reports/<int:pk>/file/", reports.report_file, name="report-file"),
]
