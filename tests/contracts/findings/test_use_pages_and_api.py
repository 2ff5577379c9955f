import datetime

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.db import connection
from django.test.utils import CaptureQueriesContext

from agency.core.roles import Role
from agency.models import Feed, Observation
from agency.signals import demo_ending
from contracts.findings.refresh import check_month
from contracts.models.findings import Finding
from contracts.models.reports import Report
from contracts.models.statements import Statement
from contracts.statements.issuing import issue
from routing.signals import demo_history_made
from tests.contracts.street import NOVEMBER, hide_a_run, report, tap, visit

pytestmark = pytest.mark.usefixtures("network")


def upload(text):
    return SimpleUploadedFile("report.csv", text.encode())


def test_only_managers_see_reports_findings_and_statements(signed_in, api):
    _, finding = hide_a_run()
    statement, kept = issue(NOVEMBER, None).get_absolute_url(), Report.objects.get().get_absolute_url()
    pages = ["/reports/", kept, f"{kept}file/", "/findings/", "/findings/runs/", finding.get_absolute_url()]
    pages += ["/statements/", "/statements/2026-11/", statement, f"{statement}print/", f"{statement}xlsx/"]
    lists = [f"/api/v1/{name}/" for name in ("reports", "report-rows", "findings", "checked-runs", "statements")]
    for role, code in ((Role.MANAGER, 200), (Role.PLANNER, 403)):
        client, program = signed_in(role), api(role)
        assert {client.get(page).status_code for page in pages} == {code}
        assert {program.get(address).status_code for address in lists} == {code}
    assert {client.post(page).status_code for page in (f"{kept}accept/", f"{kept}withdraw/")} == {403}


def test_pages_with_nothing_to_show_say_so(manager):
    assert "Nothing to compare yet" in manager.get("/findings/").text
    assert "No statements yet" in manager.get("/statements/").text
    assert manager.get("/findings/?month=2026-13").status_code == 404


def test_a_preview_counts_for_nothing_and_says_what_it_would_replace(manager):
    report("2026-11-17,1-0-0800", name="first.csv")
    file = upload("date,trip_id\n2026-11-17,night\n2026-11-17,<b>ghost")
    page = manager.post("/reports/", {"file": file}, follow=True).text
    assert "replaces first.csv. Cancellations added: 1. Cancellations no longer reported: 1." in page
    assert "&lt;b&gt;ghost" in page
    assert [each.is_in_force for each in Report.objects.all()] == [False, True]
    manager.post(f"/reports/{Report.objects.first().pk}/withdraw/")
    assert Report.objects.count() == 1


def test_a_changed_month_is_compared_by_one_job(manager, run_jobs):
    made, _ = hide_a_run()
    tap(made, "8:12")
    for page in ("/findings/", "/statements/2026-11/"):
        assert "Comparing the report" in manager.get(page).text
    assert [job.status for job in run_jobs()] == ["done"]
    assert "Nothing to review" in manager.get("/findings/").text


def test_a_refused_review_keeps_its_reason(manager):
    _, finding = hide_a_run()
    page = manager.post(finding.get_absolute_url(), {"decision": "confirmed", "reason": "Typed.", "fingerprint": "old"})
    assert "evidence has changed" in page.text
    assert "Typed." in page.text
    assert Finding.objects.get().state == "open"


def test_a_finding_warns_of_a_report_that_may_stop_short_of_its_day(manager):
    _, finding = hide_a_run()
    Report.objects.update(uploaded_at=datetime.datetime(2026, 12, 2, tzinfo=datetime.UTC))
    assert "may not cover this day" not in manager.get(finding.get_absolute_url()).text
    report("2026-11-16,night,Scheduled", header="service_date,trip_id_scheduled,schedule_relationship")
    assert "may not cover this day" in manager.get(finding.get_absolute_url()).text


def test_queries_do_not_grow_with_the_findings(manager):
    def queries():
        check_month(NOVEMBER)
        with CaptureQueriesContext(connection) as captured:
            for page in ("/reports/", "/findings/", "/findings/runs/", "/statements/", "/statements/2026-11/"):
                manager.get(page)
        return len(captured)

    hide_a_run()
    few = queries()
    for day in range(2, 8):
        visit("A", "7:55", "8:46", "8:01", date=NOVEMBER.replace(day=day))
        report(f"2026-11-0{day},night")
    assert queries() == few


def test_the_api_goes_from_a_report_to_a_statement(api):
    client, text = api(Role.MANAGER), "date,trip_id\n2026-11-17,1-0-0900"
    visit("A", "7:55", "8:26", "8:01", "8:22")
    dry = client.post("/api/v1/reports/", {"file": upload(text), "dry_run": True}, format="multipart").json()
    assert (dry["report"], dry["cancelled"]) == (None, [["2026-11-17", "1-0-0900", "09:00:00"]])
    codes = [client.post("/api/v1/reports/", {"file": upload(text)}, format="multipart").status_code for _ in range(2)]
    assert codes == [201, 200]
    broken = client.post("/api/v1/reports/", {"file": upload("date,trip_id\n03/04/2026,x")}, format="multipart")
    assert (broken.status_code, broken.json()["option"]) == (400, "date_order")

    [finding] = client.get("/api/v1/findings/?month=2026-11&state=open").json()["results"]
    assert finding["runs"] == [["1-0-0810", "08:10:00"]]
    address = f"/api/v1/findings/{finding['id']}/review/"
    assert client.post(address, {"decision": "confirmed", "reason": " "}).status_code == 400
    assert client.post(address, {"decision": "confirmed", "reason": "No bus."}).json()["state"] == "confirmed"

    digest = client.get("/api/v1/statements/draft/?month=2026-11").json()["digest"]
    issued = client.post("/api/v1/statements/", {"month": "2026-11", "digest": digest}).json()
    assert (issued["total"], issued["document"]["format"]) == ("10150.00", "statement/1")
    assert client.get(f"/api/v1/statements/{issued['id']}/xlsx/").content.startswith(b"PK")
    assert client.delete(f"/api/v1/statements/{issued['id']}/").status_code == 405


def test_the_demo_gets_a_simulated_operator_once_and_loses_it_at_its_end(manager):
    first, last = datetime.date(2026, 11, 10), datetime.date(2026, 12, 14)
    for day in range((last - first).days + 1):
        visit("B", "8:00", "10:05", date=first + datetime.timedelta(day))
    demo_history_made.send(sender=Feed, first=first, last=last)
    sightings = Observation.objects.count()
    demo_history_made.send(sender=Feed, first=first, last=last)
    assert Observation.objects.count() == sightings > 500
    assert [each.is_simulated for each in Report.objects.all()] == [True, True]
    assert Finding.objects.filter(state="open").exists()
    assert "Simulated" in manager.get(Statement.objects.get().get_absolute_url()).text
    demo_ending.send(sender=Feed)
    assert not any(model.objects.exists() for model in (Report, Finding, Statement))
