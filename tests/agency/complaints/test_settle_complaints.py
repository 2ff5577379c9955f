import datetime

import pytest
from django.utils import translation

from agency.complaints import close, record_planning, reopen, replies, to_plan
from agency.complaints.merging import merge
from agency.complaints.replies import draft_reply
from agency.core.roles import Role
from agency.errors import InputError
from agency.lib.clock import parse_time
from agency.models import Controller, Observation
from agency.models.complaints import Complaint
from tests.agency.complaints.helpers import complain, planned_visit, report, state_of
from tests.feeds import TUESDAY

COMPLAINTS = "/api/v1/complaints/"


def draft(complaint):
    return draft_reply(Complaint.objects.get(pk=complaint.pk), "en-gb", by_name=True).text


def test_a_reply_says_what_was_seen_but_not_who_checked_or_when():
    complaint = complain("A", "r9", caller_name="Test Caller", time_from=datetime.time(9))
    waiting, visit = draft(complaint), planned_visit("A", "8:50", "9:20")
    visit.controller = Controller.objects.create(name="Zzcontroller")
    record_planning(TUESDAY, {complaint.pk: visit}, {})
    assert (state_of(complaint), draft(complaint)) == ("scheduled", waiting)
    due = next(due for due in visit.expected if due["line"]["id"] == "r9")
    run = {"trip_id": due["trip_id"], "trip_start": due["trip_start"], "line": complaint.line}
    Observation.objects.create(visit=visit, time=parse_time("9:12"), note="Zznote", **run)
    report(visit, "made", "8:50", "9:20")
    close(complaint, None, "Zzoutcome", "upheld")
    text = draft(complaint)
    assert text.startswith("Dear Test Caller,")
    assert "We saw 1 bus. The longest delay was 12 minutes.\n\nWe have upheld" in text
    assert [secret for secret in ("Zz", "8:50", "9:20", "9:12", "Nov") if secret in text] == []


def test_a_reply_calls_no_bus_missing_that_may_have_been_seen():
    complaint, visit = complain("A", "r9"), planned_visit("A", "8:50", "9:20")
    bus = Observation.objects.create(visit=visit, time=parse_time("9:01"), line=complaint.line)
    report(visit, "made", "8:50", "9:20")
    close(complaint, None)
    assert "not seen" not in draft(complaint)
    bus.line = None
    bus.save()
    assert "not seen" not in draft(complaint)
    bus.line = complain(line="1").line
    bus.save()
    assert "1 bus that was due was not seen" in draft(complaint)


def test_a_reply_is_worded_in_its_own_language_and_the_page_in_the_users(staff, monkeypatch):
    monkeypatch.setattr(replies, "_verdict", lambda _complaint: f"[{translation.get_language()}]")
    complaint = close(complain("A", happened_on=datetime.date(2026, 11, 2)), None)
    page = staff.get(f"/complaints/{complaint.pk}/reply/?language=it").text
    assert [words in page.lower() for words in ("[it]", "2 novembre 2026", "reply to the caller")] == [True] * 3


def test_each_caller_of_merged_complaints_gets_the_verdict_and_a_reply(staff, settings, mailoutbox):
    settings.MAIL_IS_SET_UP = True
    main = complain("A", caller_contact="080 1")
    second = complain("A", urgency=3, due_date=TUESDAY, caller_contact="080 2, <second@example.org>")
    third = merge(complain("A", caller_contact="080 3"), second, None)
    staff.post(f"/complaints/{second.pk}/merge/", {"into": f"#{main.pk}"})
    assert [(own, own.urgency, own.due_date) for own in to_plan(TUESDAY)] == [(main, 3, TUESDAY)]
    assert "We are looking into it" in draft(third)

    staff.post(main.get_absolute_url(), {"close": "", "verdict": "not_upheld"})
    assert "cannot uphold" in draft(third)
    staff.post(f"/complaints/{second.pk}/reply/", {"subject": "About it", "text": "As typed", "send": ""})
    assert [(mail.to, mail.body) for mail in mailoutbox] == [(["second@example.org"], "As typed")]
    staff.post(f"/complaints/{main.pk}/reply/", {"subject": "About it", "text": "By phone", "given": ""})
    assert list(staff.get("/complaints/?only=reply").context["page_obj"]) == [third]

    reopen(main, None)
    assert set(Complaint.objects.values_list("verdict", flat=True)) == {""}
    assert reopen(third, None).merged_into is None


def test_a_merge_makes_no_circle_and_a_slip_is_named(staff):
    main, duplicate = complain("A"), complain("A")
    merge(duplicate, main, None)
    for into in (main, duplicate):
        with pytest.raises(InputError, match="into itself"):
            merge(main, into, None)
    assert merge(complain("A"), duplicate, None).merged_into == main
    for typed in ("x", "9" * 30):
        assert "has that number" in staff.post(f"/complaints/{main.pk}/merge/", {"into": typed}, follow=True).text


def test_a_reply_that_cannot_be_sent_is_kept_and_not_marked_as_given(staff, settings, monkeypatch):
    def refuse(*_arguments):
        raise ConnectionRefusedError("no mail server")

    settings.MAIL_IS_SET_UP = True
    monkeypatch.setattr(replies, "send_mail", refuse)
    complaint = close(complain("A", caller_contact="caller@example.org"), None)
    page = staff.post(f"/complaints/{complaint.pk}/reply/", {"subject": "S", "text": "As typed", "send": ""}).text
    assert "was not sent: no mail server" in page
    assert "As typed" in page
    assert list(Complaint.objects.awaiting_reply()) == [complaint]


def test_one_reference_makes_one_complaint_and_what_was_ignored_is_named(api):
    client, sent = api(Role.COMPLAINTS), {"stop": "A", "reference": "R-1", "note": "First"}
    first = client.post(COMPLAINTS, sent | {"colour": "red", "state": "closed"}, "json")
    again = client.post(COMPLAINTS, sent | {"reference": "r-1", "note": "Second"}, "json")
    assert (first.status_code, first.json()["ignored_fields"]) == (201, ["colour", "state"])
    assert (again.status_code, again.json()["ignored_fields"]) == (200, ["note"])
    assert Complaint.objects.get().note == "First"
    client.patch(first.json()["url"], {"reference": "R-2"}, "json")
    assert client.post(COMPLAINTS, sent, "json").status_code == 201
    assert client.patch(first.json()["url"], {"reference": "R-1"}, "json").status_code == 400


def test_older_complaints_that_share_a_reference_can_still_be_edited(api, staff):
    client, (first, second) = api(Role.COMPLAINTS), (complain("A", reference="007") for _ in range(2))
    assert client.post(COMPLAINTS, {"stop": "A", "reference": "7"}, "json").json()["id"] == first.pk
    assert client.patch(f"{COMPLAINTS}{second.pk}/", {"reference": "007", "urgency": 2}, "json").status_code == 200
    typed = {"stop": "A", "category": "late", "urgency": 1, "page_key": "k"}
    assert "has this reference already" in staff.post("/complaints/add/", typed | {"reference": "7"}).text
    assert [staff.post("/complaints/add/", typed | {"reference": "8"}).status_code for _ in range(2)] == [302, 302]
    assert Complaint.objects.count() == 3
