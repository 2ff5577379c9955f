import pytest

from agency.core.roles import Role
from agency.models import Observation
from contracts.findings.refresh import check_month
from contracts.models.findings import Finding
from contracts.notices.sending import send_notice
from tests.contracts.decisions.months import IN_TIME, confirm, more_findings, november, reply, total
from tests.contracts.street import NOVEMBER, hide_a_run, report

LIST = "/findings/?month=2026-11"


@pytest.fixture
def finding(network):
    return hide_a_run()[1]


def ticks(findings):
    return [f"{finding.pk}:{finding.fingerprint}" for finding in findings]


def listed(client, query):
    return [each.finding for each in client.get(f"{LIST}&{query}").context["page_obj"]]


def test_a_hundred_findings_are_confirmed_from_one_page_with_a_stock_reason(finding, manager):
    more_findings(finding, 99)
    shown = listed(manager, "show=waiting")
    page = manager.post(LIST, {"finding": ticks(shown), "decision": "confirmed", "stock": "evidence"}, follow=True)
    assert "100 findings are confirmed." in page.text
    assert {case["reason"] for case in november()["hidden"]} == {"The evidence shows that the run was not made."}
    assert total() == 1_000_300


def test_one_changed_finding_stops_the_whole_decision_and_the_ticks_stay(finding, manager):
    [other] = more_findings(finding, 1)
    given = {"finding": [*ticks([other]), f"{finding.pk}:old"], "decision": "dismissed", "reason": "Typed."}
    page = manager.post(LIST, given).text
    assert f"Nothing was saved, because of finding {finding.pk}. The evidence has changed" in page
    assert (page.count(" checked "), 'value="Typed."' in page) == (2, True)
    assert not Finding.objects.exclude(decision="").exists()


@pytest.mark.parametrize(
    ("given", "error"),
    [
        ({"stock": "late"}, "opposite decision"),
        ({"stock": "admitted"}, "has not admitted it"),
        ({"stock": "silence"}, "has not missed a date"),
        ({"stock": "unproven"}, "has not contested it"),
        ({}, "Give the reason"),
        ({"finding": [], "reason": "Any."}, "Tick at least one"),
    ],
)
def test_a_reason_must_be_given_and_be_true(finding, manager, given, error):
    assert error in manager.post(LIST, {"finding": ticks([finding]), "decision": "confirmed", **given}).text
    assert total() == 300


def test_a_query_is_fined_only_once_it_is_confirmed(finding, manager):
    [query] = more_findings(finding, 1, firm=False, chance=0.4, state="query")
    assert (listed(manager, "show=query"), listed(manager, "show=waiting")) == ([query], [finding])
    assert (total(), "1 query is still open, and is not fined." in november()["caveats"]) == (300, True)
    confirm(query)
    assert total() == 10_300


def test_filters_narrow_the_list_on_the_page_and_in_the_api(finding, manager, api):
    Finding.objects.update(chance=0.995)
    weak, contested = more_findings(finding, 2, chance=0.91)
    reply(send_notice(NOVEMBER, None), (contested.pk, "contested", "It ran."))
    assert listed(manager, "chance=99") == listed(manager, "date=2026-11-17") == [finding]
    assert listed(manager, "response=contested") == [contested]
    assert listed(manager, f"response=awaited&line={finding.line_id}&order=chance") == [weak, finding]
    assert listed(manager, "date=never") == []
    client = api(Role.MANAGER)
    for query, expected in (("response=contested", contested), ("least_chance=0.99&firm=true&line=1", finding)):
        assert [each["id"] for each in client.get(f"/api/v1/findings/?{query}").json()["results"]] == [expected.pk]


def test_the_list_marks_what_should_be_opened_before_it_is_decided(finding, manager):
    marks = ["See the controller", "Report may not cover this day", "Unmatched rows that day"]
    page = manager.get(LIST).text
    assert "Stop A, 07:55–08:26" in page
    assert not [mark for mark in marks if mark in page]

    Observation.objects.update(note="A third bus may have passed behind a lorry.")
    report(*IN_TIME, "2026-11-17,no-such-trip,", received=finding.date)
    check_month(NOVEMBER)
    page = manager.get(LIST).text
    assert [mark for mark in marks if mark in page] == marks
    assert "The report in force may not cover this day" in manager.get(finding.get_absolute_url()).text
    for draft in ("/notices/draft/2026-11/", "/statements/2026-11/"):
        assert "may not cover the whole month" in manager.get(draft).text


def test_the_api_decides_several_or_none(finding, api):
    client, ids = api(Role.MANAGER), [finding.pk, more_findings(finding, 1)[0].pk]
    key = next(each["key"] for each in client.get("/api/v1/findings/stock-reasons/").json() if "late" in each["text"])
    given = {"findings": ids, "decision": "dismissed", "stock": key}
    for wrong in ({"findings": [*ids, 999]}, {"fingerprints": {str(finding.pk): "old"}}):
        assert client.post("/api/v1/findings/review-all/", given | wrong, format="json").status_code == 400
    assert not Finding.objects.filter(state="dismissed").exists()
    decided = client.post("/api/v1/findings/review-all/", given, format="json").json()
    assert [(each["state"], each["reason"]) for each in decided] == [("dismissed", "The bus may have come late.")] * 2
