import pytest

from agency.core.audit import trail_of
from agency.core.roles import Role
from agency.errors import InputError
from contracts.decisions.deciding import revoke_waiver, waive
from contracts.decisions.dossiers import dossier_of
from contracts.models.reports import Report
from contracts.notices.sending import send_notice
from contracts.statements.issuing import issue
from tests.contracts.decisions.months import IN_TIME, confirm, november, reply, total
from tests.contracts.street import NOVEMBER, hide_a_run, report
from tests.contracts.terms.changes import change

CAUGHT = "2026-11-17,1-0-0810,staff"


@pytest.fixture
def finding(network):
    finding = hide_a_run()[1]
    confirm(finding)
    return finding


def test_appending_the_caught_runs_to_the_report_erases_nothing(finding, manager):
    first = issue(NOVEMBER, None)
    report(*IN_TIME, CAUGHT, name="again.csv")
    document = november()
    assert (document["total"], document["reported"], document["hidden"][0]["admitted_late"]) == ("10300.00", 2, 1)
    assert first.total == 10_300
    for page in ("/findings/", finding.get_absolute_url(), "/statements/2026-11/"):
        assert "Admitted late" in manager.get(page).text


def test_a_waiver_makes_it_a_reported_miss_and_can_be_revoked(finding):
    issue(NOVEMBER, None)
    with pytest.raises(InputError, match="no late admission"):
        waive([finding.pk], "Goodwill.", None)
    report(*IN_TIME, CAUGHT)
    with pytest.raises(InputError, match="Give the reason"):
        waive([finding.pk], " ", None)
    waive([finding.pk], "Their export failed.", None)
    document = november()
    assert (document["total"], document["reported"], document["hidden_charge"]["count"]) == ("450.00", 3, 0)
    assert trail_of(finding).first().detail["reason"] == "Their export failed."
    assert issue(NOVEMBER, None, note="Waived.").document["replaces"]["difference"] == "-9850.00"
    revoke_waiver(finding, None)
    assert total() == 10_300


def test_an_admission_in_the_reply_is_late_too_and_is_charged_once(finding):
    reply(send_notice(NOVEMBER, None), (finding.pk, "admitted", ""))
    assert (dossier_of(finding).admitted_late, total()) == (1, 10_300)
    waive([finding.pk], "First offence.", None)
    assert total() == 450
    report(*IN_TIME, CAUGHT)
    assert (total(), november()["lines"][0]["reported"]) == (450, 3)


def test_a_late_admission_that_nobody_caught_is_a_reported_miss_with_no_excuse(finding):
    change(excused_causes=["strike"])
    issue(NOVEMBER, None)
    report(*IN_TIME, "2026-11-18,1-0-0930,strike")
    [late] = [miss for miss in november()["misses"] if miss["admitted_late"]]
    assert (late["trip_id"], late["excused"], total()) == ("1-0-0930", False, 10_450)


def test_a_deadline_that_is_set_afterwards_sorts_the_reports_again(finding, api):
    Report.objects.update(received=NOVEMBER.replace(month=12, day=2))
    report(*IN_TIME, CAUGHT)
    assert total() == 450
    api(Role.MANAGER).patch("/api/v1/contract/terms/", {"days_to_report": 5}, format="json")
    assert (total(), dossier_of(finding).admitted_late) == (10_300, 1)


def test_the_page_and_the_api_waive(finding, manager, api):
    issue(NOVEMBER, None)
    report(*IN_TIME, CAUGHT)
    assert "required" in manager.post(f"/findings/{finding.pk}/waiver/").text
    assert "Waived by" in manager.post(f"/findings/{finding.pk}/waiver/", {"reason": "Agreed."}, follow=True).text
    client, address = api(Role.MANAGER), f"/api/v1/findings/{finding.pk}/waiver/"
    assert client.delete(address).json()["operator"]["waived"] == 0
    assert client.post(address, {"reason": "Agreed."}).json()["operator"]["waived"] == 1
    manager.post(f"/findings/{finding.pk}/waiver/", {"revoke": "1"})
    waived = client.post("/api/v1/findings/waive-all/", {"findings": [finding.pk], "reason": "All."}, format="json")
    assert (waived.json()[0]["operator"]["waiver"], total()) == ("All.", 450)
