import re

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.urls import reverse

from agency.complaints import close, record_planning
from agency.complaints.events import history_of
from agency.core.roles import Role
from agency.demo.complaints import add_checked_examples, add_open_examples
from agency.demo.lifecycle import end_demo
from agency.lib.clock import parse_time
from agency.models import Feed, Line, Observation, Office
from agency.models.complaints import Complaint
from agency.network.importing import import_feed
from tests.agency.complaints.helpers import complain, planned_visit, report, small_city, state_of
from tests.feeds import CENTRE, TUESDAY

TYPED = {"stop": "A", "line": "1", "category": "late", "note": "<b>Again</b>", "urgency": 2, "page_key": "k"}


def words(response):
    return " ".join(re.sub("<[^>]*>", " ", response.text).split())


def suggested(client, text):
    return re.findall('data-stop="(.*?)" data-line="(.*?)"', client.get("/complaints/suggestions/", {"q": text}).text)


def test_a_form_sent_twice_logs_one_complaint_and_another_typed_over_it_logs_two(staff):
    for _ in range(2):
        page = staff.post("/complaints/add/", TYPED, follow=True)
    complaint = Complaint.objects.get()
    assert (complaint.place, complaint.urgency, complaint.state) == ("Line 1 at Università", 2, "open")
    assert "&lt;b&gt;Again" in page.text
    assert history_of(complaint)[0].user == "complaints"
    staff.post("/complaints/add/", TYPED | {"stop": "B"})
    assert Complaint.objects.count() == 2


@pytest.mark.parametrize(
    ("slip", "message"),
    [
        ({"stop": "", "line": ""}, "Choose a stop, a line or both"),
        ({"stop": "", "find": "univ"}, "Choose a stop or a line from the list"),
        ({"stop": "B", "line": "r9"}, "Line 9 does not call at Università"),
        ({"stop": "nowhere"}, "Select a valid choice"),
        ({"due_date": "2026-11-16"}, "This day has passed"),
        ({"least_stay": 600}, "less than or equal to 480"),
        ({"category": ""}, "Choose what happened"),
    ],
)
def test_a_slip_is_named_and_what_was_typed_is_kept(staff, slip, message):
    page = staff.post("/complaints/add/", TYPED | slip)
    assert message in page.text
    assert "&lt;b&gt;Again" in page.text
    assert not Complaint.objects.exists()


def test_a_place_is_found_by_name_code_or_line_and_namesakes_are_told_apart(staff):
    assert suggested(staff, "UNIVERSITA") == [("A", ""), ("B", "")]
    assert suggested(staff, "007") == [("A", "")]
    assert suggested(staff, "univ 9") == [("A", "r9")]
    assert suggested(staff, "9")[0] == ("", "r9")
    told = words(staff.get("/complaints/suggestions/?q=univ"))
    assert told == "Università 007 1 9 towards East Gate, Stop V Università B 1 towards West Gate"


def test_choosing_a_place_shows_the_complaints_open_there_and_only_its_lines(staff):
    here, whole_line, _ = complain("B"), complain(line="1"), complain("W", "1")
    close(complain("B"), None)
    page = staff.get("/complaints/add/place/?stop=B&line=1")
    assert list(page.context["alike"]) == [whole_line, here]
    assert re.findall('<option value="(.*?)"', page.text) == ["", "1"]
    assert "r9" not in staff.get("/complaints/add/place/?stop=B&line=r9").text


def test_the_pages_of_a_stop_and_a_line_show_their_complaints_and_start_a_new_one(staff):
    complaint = complain("E/1", "1")
    for address, query in [("/stops/E/1/", "stop=E%2F1"), ("/lines/1/", "line=1")]:
        page = staff.get(address).text
        assert complaint.get_absolute_url() in page
        assert f"/complaints/add/?{query}" in page
        assert "1 complaint is open here already" in staff.get(f"/complaints/add/?{query}").text


def test_a_checked_complaint_shows_what_was_seen_of_its_line(staff, api):
    complaint, visit = complain("A", "1"), planned_visit("A", "8:00", "8:20")
    first, ninth = Line.objects.all()
    run = {"visit": visit, "line": first, "trip_id": "1-0-0800", "trip_start": parse_time("8:00")}
    Observation.objects.create(**run, time=parse_time("8:09"), did_not_stop=True, note="Full")
    Observation.objects.create(visit=visit, line=first, time=parse_time("8:18"))
    Observation.objects.create(visit=visit, line=first, time=parse_time("8:19"), undone=True)
    Observation.objects.create(visit=visit, line=ninth, time=parse_time("8:01"))
    report(visit, "made", "8:00", "8:20")
    table = "Remarks 1 08:05 08:09 +4 min Did not stop Full 1 08:15 Not ticked 1 – 08:18 Not on the list Verdict"
    assert table in words(staff.get(complaint.get_absolute_url()))
    rows = api(Role.MANAGER).get(f"/api/v1/complaints/{complaint.pk}/sightings/").json()
    assert [(row["due"], row["seen"], row["did_not_stop"]) for row in rows] == [
        ("08:05:00", "08:09:00", True),
        ("08:15:00", None, False),
        (None, "08:18:00", False),
    ]


def test_staff_close_and_reopen_a_complaint_and_a_stale_page_loses_nothing(staff):
    complaint = complain("A")
    address = complaint.get_absolute_url()
    assert "Outcome Answered" in words(staff.post(address, {"close": "", "note": "Answered"}, follow=True))
    stale = words(staff.post(address, {"close": "", "note": "Typed meanwhile"}))
    assert "closed already" in stale
    assert "Typed meanwhile" in stale
    staff.post(address, {"reopen": "", "note": "Called again"})
    assert state_of(complaint) == "open"
    assert [event.details for event in history_of(complaint)] == [["Called again"], ["Undecided", "Answered"], []]


def test_a_complaint_keeps_its_retired_place_and_can_still_be_edited(staff, tmp_path):
    complaint = complain("V", "r9")
    import_feed(small_city(village=False).write(tmp_path))
    assert "no longer has this stop or line" in staff.get(complaint.get_absolute_url()).text
    assert "Village V Retired" in words(staff.get("/complaints/?only=retired"))
    address, typed = reverse("complaint-edit", args=[complaint.pk]), TYPED | {"stop": "V", "line": "r9"}
    assert 'value="r9" selected>9 (retired)' in staff.get(address).text
    assert staff.post(address, typed).status_code == 302
    assert "is retired" in staff.post("/complaints/add/", typed).text
    assert suggested(staff, "village") == []


def test_the_list_is_filtered_and_its_queries_do_not_grow(staff):
    def listed(query):
        return list(staff.get(f"/complaints/?{query}").context["page_obj"])

    late = complain("A", "1", category="late", note="Perché?", due_date=TUESDAY.replace(day=1))
    left_out, closed = complain("W", urgency=3), close(complain(line="r9"), None)
    record_planning(TUESDAY, {}, {left_out.pk: "unreachable"})
    assert listed("") == listed("state=nonsense") == [left_out, late]
    assert listed("state=closed") == [closed]
    assert listed("q=perche+univ") == listed(f"q=%23{late.pk}") == listed("category=late") == [late]
    assert listed("only=overdue") == [late]
    assert listed("only=left_out") == listed("only=urgent") == [left_out]
    assert "no controller could get there and back. It carries over" in words(staff.get(left_out.get_absolute_url()))

    with CaptureQueriesContext(connection) as few:
        listed("")
    queries = len(few)
    record_planning(TUESDAY, {complain("A", "1").pk: planned_visit("A", "8:00", "8:20") for _ in range(5)}, {})
    with CaptureQueriesContext(connection) as many:
        listed("")
    assert len(many) == queries


def test_managers_only_read_and_controllers_see_nothing(signed_in):
    address = complain("A").get_absolute_url()
    manager, controller = signed_in(Role.MANAGER), signed_in(Role.CONTROLLER)
    assert [manager.get(page).status_code for page in ("/complaints/", address)] == [200, 200]
    assert {controller.get(page).status_code for page in ("/complaints/", address)} == {403}
    changes = ["/complaints/add/", "/complaints/import/", address, f"{address}edit/"]
    assert {manager.post(page, TYPED).status_code for page in changes} == {403}


def test_the_demos_complaints_are_marked_as_generated_and_end_with_it(clock):
    Feed.objects.update(is_demo=True)
    Office(lat=CENTRE[0], lon=CENTRE[1]).save()
    visit = report(planned_visit("A", "8:00", "8:20"), "made", "8:00", "8:20")
    Observation.objects.create(visit=visit, line=Line.objects.first(), time=parse_time("8:05"))
    clock("20:00")
    for _ in range(2):
        add_open_examples()
        add_checked_examples()
    assert sorted(Complaint.objects.values_list("state", flat=True)) == ["checked", "open", "open", "open"]
    assert all("Generated" in complaint.note for complaint in Complaint.objects.all())
    end_demo()
    assert not Complaint.objects.exists()
