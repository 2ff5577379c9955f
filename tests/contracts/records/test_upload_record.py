import io

import openpyxl
import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from agency.core.roles import Role
from contracts.findings.refresh import check_month
from contracts.findings.review import review
from contracts.models.findings import Finding
from contracts.models.records import RecordImport, RecordPart
from contracts.statements.issuing import issue
from tests.contracts.records.operator import tables, times_of, whole_day
from tests.contracts.street import NOVEMBER, report, visit

FORGED = whole_day()
EXCUSE = {"1-0-0810": "A 8:41, B 8:46, C 8:51"}  # so late that it came after the controller had left


def uploads(files):
    return [SimpleUploadedFile(name, text.encode()) for name, text in files.items()]


@pytest.fixture
def caught(send):
    """The record has the 8:10 pass a controller who did not see it, and a manager has confirmed that."""
    send(tables(FORGED))
    report("2026-11-17,1-0-0900,staff")
    visit("A", "7:55", "8:26", "8:01", "8:21")
    check_month(NOVEMBER)
    finding = Finding.objects.get()
    review(finding, Finding.Decision.CONFIRMED, "Not seen.", None)
    return finding


def state_of(finding):
    check_month(NOVEMBER)
    finding.refresh_from_db()
    return finding.state


def test_a_manager_previews_a_record_imports_it_and_downloads_its_untraced_runs(network, manager, run_jobs):
    job = manager.post("/records/", {"files": uploads(tables(whole_day(at_0810="")))})
    assert "<progress" in manager.get(job.url).text
    address = run_jobs()[0].result["url"]
    assert "The fines for November 2026 would stay at" in manager.get(address).text
    assert times_of("1-0-0800") == [None] * 3

    assert "Measuring the month" in manager.post(f"{address}accept/", follow=True).text
    run_jobs()
    assert "96.0%" in manager.get("/records/").text
    assert "1-0-0810" in manager.get("/records/runs/").text
    sheet = openpyxl.load_workbook(io.BytesIO(manager.get("/records/runs/?download=1").getvalue())).active
    assert [row[4] for row in sheet.values] == ["Trip", "1-0-0810"]

    manager.post("/records/", {"files": uploads(tables(whole_day(at_0810="")))})
    assert "loaded before" in manager.get(run_jobs()[0].result["url"]).text


def test_a_bad_upload_fails_with_its_cause_and_a_preview_can_be_discarded(network, manager, run_jobs):
    manager.post("/records/", {"files": uploads({"letter.txt": "Dear agency,"})})
    assert run_jobs()[0].error.startswith("letter.txt: this is neither")
    manager.post("/records/", {"files": uploads(tables(FORGED))})
    assert manager.post(run_jobs()[0].result["url"] + "withdraw/", follow=True).status_code == 200
    assert not RecordPart.objects.exists()


@pytest.mark.parametrize("preview", [False, True])
def test_the_api_imports_a_record_and_tells_what_it_shows(network, api, run_jobs, preview):
    client = api(Role.MANAGER)
    sent = {"file": uploads(tables(whole_day(at_0810=""))), "preview": preview}
    job = client.post("/api/v1/record-uploads/", sent, format="multipart").json()
    run_jobs()
    result = client.get(job["url"]).json()["result"]
    assert (result["runs"], result["times"], "effects" in result) == (25, 72, preview)
    assert client.get("/api/v1/records/").json() == ([] if preview else [{"month": "2026-11"}])
    assert not client.post(f"/api/v1/record-imports/{result['import']}/accept/").json()["is_preview"]
    assert client.get("/api/v1/records/2026-11/").json()["tracked"] == {"count": 24, "sample": 25, "value": 0.96}
    listed = client.get("/api/v1/record-remarks/?month=2026-11&kind=untraced").json()["results"]
    assert [(run["line"], run["trip_id"], run["trip_start"]) for run in listed] == [("1", "1-0-0810", "08:10:00")]


def test_a_dry_run_prices_a_correction_and_changes_nothing(caught, send):
    (effect,) = send(tables(EXCUSE), "--dry-run")["effects"]
    assert float(effect["hidden_before"]) > float(effect["hidden_after"]) == 0
    assert (RecordImport.objects.count(), state_of(caught)) == (1, "confirmed")
    send(tables(EXCUSE))
    assert state_of(caught) == "lapsed"


def test_after_the_statement_a_record_is_only_the_operators_answer(caught, send, manager, run_jobs):
    issue(NOVEMBER, None)
    (effect,) = send(tables(EXCUSE), "--dry-run")["effects"]
    assert effect["total_before"] == effect["total_after"]
    assert "only as the operator's answer" in send(tables(EXCUSE))["warnings"][-1]
    assert state_of(caught) == "confirmed"
    manager.get("/records/")
    run_jobs()
    assert "now says that it ran from 08:41 to 08:51" in manager.get("/records/runs/?kind=answer").text
    first = RecordImport.objects.last().get_absolute_url()
    assert "cannot be withdrawn" in manager.post(f"{first}withdraw/", follow=True).text


def test_a_preview_that_is_accepted_after_the_statement_is_late(caught, manager, run_jobs):
    manager.post("/records/", {"files": uploads(tables(EXCUSE))})
    address = run_jobs()[0].result["url"]
    issue(NOVEMBER, None)
    manager.post(f"{address}accept/")
    assert "change no finding" in manager.get(address).text
    assert state_of(caught) == "confirmed"
