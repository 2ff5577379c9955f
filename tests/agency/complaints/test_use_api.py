from agency.core.roles import Role
from agency.models import Line
from tests.agency.complaints.helpers import complain, upload

COMPLAINTS, RIDERSHIP = "/api/v1/complaints/", "/api/v1/ridership/"


def test_a_complaint_is_logged_changed_closed_and_reopened(api):
    staff = api(Role.COMPLAINTS)
    made = staff.post(COMPLAINTS, {"stop": "E/1", "line": "1", "category": "late", "state": "checked"}, "json").json()
    assert (made["place"], made["state"], made["least_stay"]) == ("Line 1 at East Gate", "open", 0)
    url = made["url"]
    assert staff.patch(url, {"stop": None, "urgency": 3}, "json").json()["place"] == "Line 1"
    assert staff.post(f"{url}close/", {"note": "Answered"}, "json").json()["outcome"] == "Answered"
    assert staff.post(f"{url}close/").status_code == 400
    assert staff.post(f"{url}reopen/").json()["state"] == "open"
    history = [(event["user"], event["action"]) for event in staff.get(f"{url}history/").json()]
    assert history == [("complaints", action) for action in ("reopened", "closed", "edited", "logged")]
    assert staff.delete(url).status_code == 405


def test_a_bad_complaint_is_refused_and_only_its_handlers_write(api):
    staff = api(Role.COMPLAINTS)
    bad = [{}, {"stop": "?"}, {"stop": ["A"]}, {"stop": "B", "line": "r9"}, {"stop": "A", "least_stay": 999}]
    assert {staff.post(COMPLAINTS, sent, "json").status_code for sent in bad} == {400}
    assert staff.get(COMPLAINTS).json()["count"] == 0
    assert api(Role.MANAGER).post(COMPLAINTS, {"stop": "A"}, "json").status_code == 403
    assert api(Role.CONTROLLER).get(COMPLAINTS).status_code == 403


def test_complaints_are_filtered(api):
    manager, wanted, _ = api(Role.MANAGER), complain("A", "r9", note="Perché", urgency=3), complain("W")
    for query in ("stop=A", "line=r9", "search=perche", "urgency=3&state=open&state=scheduled"):
        assert [found["id"] for found in manager.get(f"{COMPLAINTS}?{query}").json()["results"]] == [wanted.pk]


def test_an_ambiguous_file_is_answered_with_the_option_to_set(api):
    def send(**choices):
        sent = {"file": upload("stop,due\nW,01/12/2026"), **choices}
        return api(Role.COMPLAINTS).post(f"{COMPLAINTS}import/", sent, "multipart")

    asked = send()
    assert (asked.status_code, asked.json()["option"]) == (400, "date_order")
    assert send(date_order=asked.json()["alternatives"][0]["value"]).json()["added"] == 1


def test_ridership_is_set_for_several_lines_or_none(api):
    planner, first = api(Role.PLANNER), {"line": "1", "passengers": 10}
    assert planner.post(RIDERSHIP, [first, {"line": "?", "passengers": 1}], "json").status_code == 400
    assert not Line.objects.exclude(passengers=None).exists()
    assert planner.post(RIDERSHIP, [first], "json").json() == {"changed": 1, "unchanged": 0}
    planner.post(f"{RIDERSHIP}import/", {"file": upload("line,passengers\n9,20")}, "multipart")
    assert [row["passengers"] for row in planner.get(RIDERSHIP).json()] == [10, 20]
    assert api(Role.COMPLAINTS).post(RIDERSHIP, [first], "json").status_code == 403
