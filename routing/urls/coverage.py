from django.urls import path

from routing.views.coverage import coverage, coverage_file

urlpatterns = [
    path("coverage/", coverage, name="coverage"),
    path("coverage/runs.csv", coverage_file, {"kind": "csv"}, name="coverage-csv"),
    path("coverage/coverage.xlsx", coverage_file, {"kind": "xlsx"}, name="coverage-xlsx"),
]
