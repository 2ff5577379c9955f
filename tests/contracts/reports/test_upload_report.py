"""A report's way through the pages and the API."""

import json

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.urls import reverse

from agency.core.roles import Role
from agency.models import StoredFile
from agency.spreadsheets import read_sheet
from contracts.models.reports import Report
from contracts.reports.rows.columns import COLUMNS, REQUIRED
from contracts.statements.issuing import issue
from tests.contracts.street import NOVEMBER, report

pytestmark = pytest.mark.usefixtures("network")

OWN_WORDS = "Tag;Fahrt;Stato;Causa;Turno\n2026-11-17;night;Weg;Neve;<b>\n2026-11-17;1-0-0800;Effettuata;;2"


def file(text):
    return SimpleUploadedFile("report.csv", text.encode())


def counted():
    return list(Report.objects.first().rows.exclude(period=None).values_list("trip_id", "cause"))


def test_the_page_asks_what_it_must_and_only_once(manager):
    page = manager.post(reverse("reports"), {"file": file(OWN_WORDS), "received": "2026-01-05"})
    assert all(text in page.text for text in ('name="column:Fahrt"', "<td>Effettuata</td>", "&lt;b&gt;"))
    answers = {"kept": page.context["form"]["kept"].value(), "received": "2026-01-05"}
    answers |= {"column:Tag": "date", "column:Fahrt": "trip"}
    assert 'name="word:status:Weg"' in manager.post(reverse("reports"), answers).text
    page = manager.post(reverse("reports"), answers | {"word:status:Weg": "cancelled"}, follow=True)
    assert all(text in page.text for text in ("5 Jan 2026", "not read: Turno", "“Neve”", "0.00 EUR to 150.00 EUR"))
    assert not StoredFile.objects.exists()

    form = manager.post(reverse("report-reading", args=[Report.objects.get().pk])).context["form"]
    answers |= {"kept": form["kept"].value(), "word:status:Weg": "cancelled", "word:cause:Neve": "force_majeure"}
    manager.post(reverse("reports"), answers)
    manager.post(reverse("report-accept", args=[Report.objects.get().pk]))
    manager.post(reverse("reports"), {"file": file(OWN_WORDS.replace("-11-", "-12-"))})
    assert (Report.objects.count(), counted()) == (2, [("night", "force_majeure")])


def test_the_preview_asks_about_the_runs_that_a_table_leaves_out(manager):
    table = "service_date,trip_id_scheduled,schedule_relationship\n2026-11-17,night,Scheduled"
    page = manager.post(reverse("reports"), {"file": file(table)}, follow=True)
    assert "leaves out 24 scheduled runs" in page.text
    assert "Accept the report" not in page.text
    page = manager.post(
        reverse("report-reading", args=[Report.objects.get().pk]), {"unlisted": "cancelled"}, follow=True
    )
    assert "Accept the report" in page.text
    assert len(counted()) == 24


def test_the_template_is_a_report(manager):
    assert (
        read_sheet(manager.get(reverse("report-template")).getvalue(), "report.xlsx", COLUMNS, REQUIRED).ignored == []
    )


def test_the_api_takes_the_same_mapping(api):
    def post(**fields):
        fields = {name: json.dumps(value) for name, value in fields.items()}
        return client.post(reverse("api-report-list"), {"file": file(OWN_WORDS), **fields}, format="multipart")

    client, columns = api(Role.MANAGER), {"Tag": "date", "Fahrt": "trip"}
    assert (post().json()["option"], post().json()["titles"]) == ("columns", ["Tag", "Fahrt", "Turno"])
    assert post(columns=columns).json()["words"][0]["word"] == "Weg"
    assert post(columns=["Tag"]).status_code == post(columns=columns, words={"status": 1}).status_code == 400
    tried = post(columns=columns, words={"status": {"Weg": "cancelled"}}, dry_run=True).json()
    assert (tried["report"], tried["causes"], tried["effects"][0]["total_after"]) == (None, [""], "150.00")
    assert post(columns=columns, words={"status": {"Weg": "cancelled"}}).status_code == 201
    assert post().status_code == 200


def test_the_api_says_that_a_report_is_late_and_a_manager_can_let_it_count(api):
    report("2026-11-17,1-0-0800")
    issue(NOVEMBER, None)
    client = api(Role.MANAGER)
    sent = {"file": file("date,trip_id\n2026-11-17,night"), "received": "2026-01-05"}
    answer = client.post(reverse("api-report-list"), sent, format="multipart").json()
    assert "replaces nothing" in answer["warnings"][0]
    assert (answer["replaces"], answer["report"]["received"]) == ([], "2026-01-05")
    assert [(period["in_force"], period["is_late"]) for period in answer["report"]["periods"]] == [(False, True)]
    waived = client.post(reverse("api-report-waive", args=[answer["report"]["id"]]), {"reason": "Ours."}, format="json")
    assert [(period["in_force"], period["is_late"]) for period in waived.json()["periods"]] == [(True, False)]
