import datetime

from agency.complaints import close, edit
from agency.complaints.merging import merge
from agency.complaints.replies import draft_reply
from agency.complaints.runs import possible_runs, runs_of
from agency.core.roles import Role
from agency.lib.clock import parse_time
from agency.models import Observation, Stop
from agency.network.importing import import_feed
from agency.spreadsheets import Choices
from contracts.records.importing import import_record
from contracts.reports.preview import read_report
from contracts.reports.store import accept, keep
from tests.agency.complaints.helpers import complain, planned_visit, small_city
from tests.feeds import TUESDAY

MONDAY = TUESDAY - datetime.timedelta(1)


def on_monday(time, *place):
    return complain(*place, happened_on=MONDAY, happened_at=datetime.time.fromisoformat(time))


def test_the_report_settles_a_complaint_without_a_visit(staff, api):
    complaint = on_monday("08:10", "A")
    assert {run.operator.report for run in runs_of(complaint)} == {"no_report"}
    accept(keep(read_report(f"date,line,departure_time\n{MONDAY},9,08:00".encode(), "report.csv", Choices())))
    runs = api(Role.MANAGER).get(f"/api/v1/complaints/{complaint.pk}/runs/").json()
    assert [(run["line"], run["due"], run["report"]) for run in runs] == [
        ("r9", "08:00:00", "cancelled"),
        *(("1", f"08:{minute}5:00", "not_cancelled") for minute in range(4)),
    ]
    page = staff.post(f"/complaints/{complaint.pk}/run/", {"run": runs[0]["key"]}, follow=True)
    assert "Reported as cancelled" in page.text
    complaint = close(complaint, None, verdict="upheld")
    assert (complaint.place, complaint.timing) == ("Line 9 at Università", "08:00, Mon–Fri")
    assert "the bus due at 08:00 was cancelled" in draft_reply(complaint, "en-gb", by_name=False).text
    same_day, other_day = on_monday("08:00", "A"), complain("A", happened_on=TUESDAY)
    drafts = [draft_reply(merge(own, complaint, None), "en-gb", by_name=False) for own in (same_day, other_day)]
    assert ["was cancelled" in draft.text for draft in drafts] == [True, False]


def test_a_run_is_chosen_only_from_those_offered_and_is_forgotten_when_the_time_changes(api):
    complaint, client = on_monday("09:10", "A", "r9"), api(Role.COMPLAINTS)
    address = f"/api/v1/complaints/{complaint.pk}/runs/"
    assert client.post(address, {"run": "any"}, "json").status_code == 400
    key = runs_of(complaint)[0].key
    assert client.post(address, {"run": key}, "json").json()["run"] == key
    assert edit(complaint, None, happened_at=datetime.time(10)).run == ""


def test_a_run_after_midnight_is_found_on_the_service_day_before(tmp_path):
    feed = small_city()
    feed.trip("night", "1", [("W", "24:20"), ("A", "24:25"), ("E/1", "24:30")])
    import_feed(feed.write(tmp_path))
    runs = possible_runs(Stop.objects.get(gtfs_id="A"), None, TUESDAY + datetime.timedelta(1), datetime.time(0, 30))
    assert [(run.date, run.trip_id, run.time) for run in runs] == [(TUESDAY, "night", parse_time("24:25"))]


def test_the_form_lists_the_runs_with_what_a_controller_saw_of_them(staff):
    visit = planned_visit("A", "8:58", "9:04", MONDAY)
    run = {name: visit.expected[0][name] for name in ("trip_id", "trip_start")}
    Observation.objects.create(visit=visit, time=parse_time("9:03"), **run)
    query = {"stop": "A", "line": "r9", "happened_on": MONDAY, "happened_at": "09:10"}
    assert "A controller saw it at 09:03" in staff.get("/complaints/runs/", query).text
    assert "no run there" in staff.get("/complaints/runs/", query | {"happened_at": "22:30"}).text
    assert staff.get("/complaints/runs/", query | {"happened_on": "x"}).text.strip() == ""


def test_the_record_says_when_each_run_passed_and_the_reply_quotes_it(staff, tmp_path):
    complaint = on_monday("08:10", "A", "1")
    trip_id = runs_of(complaint)[0].trip_id
    path = tmp_path / "stop_visits.csv"
    path.write_text(
        "service_date,trip_id_performed,trip_stop_sequence,stop_id,vehicle_id,actual_departure_time\n"
        f"{MONDAY},p1,1,W,4021,{MONDAY}T08:08:00+01:00\n{MONDAY},p1,2,A,4021,{MONDAY}T08:14:00+01:00\n"
    )
    trips = tmp_path / "trips_performed.csv"
    trips.write_text(
        "service_date,trip_id_performed,trip_id_scheduled,schedule_trip_start,vehicle_id,schedule_relationship\n"
        f"{MONDAY},p1,{trip_id},{MONDAY}T08:00:00+01:00,4021,Scheduled\n"
        f"{MONDAY},p2,{runs_of(complaint)[1].trip_id},{MONDAY}T08:10:00+01:00,,Canceled\n"
    )
    import_record([(path, path.name), (trips, trips.name)])
    late, cancelled, absent, _ = runs_of(complaint)
    assert [run.operator.record for run in (late, cancelled, absent)] == ["passed", "cancelled", "absent"]
    assert (late.minutes_late, late.operator.vehicle) == (9, "4021")
    assert "Passed at 08:14" in staff.post(f"/complaints/{complaint.pk}/run/", {"run": late.key}, follow=True).text
    reply = draft_reply(close(complaint, None), "en-gb", by_name=False)
    assert "the bus due at 08:05 passed about 9 minutes late" in reply.text


def test_runs_that_a_clerk_cannot_tell_apart_are_offered_once(tmp_path):
    feed = small_city()
    for trip in ("one", "twin"):
        feed.trip(trip, "r9", "A 21:10, B 21:20")
    feed.trip("longer", "r9", "W 21:00, A 21:10:20, B 21:20")
    (tmp_path / "twins").mkdir()
    import_feed(feed.write(tmp_path / "twins"))
    runs = possible_runs(Stop.objects.get(gtfs_id="A"), None, TUESDAY, datetime.time(21, 10))
    assert [run.time for run in runs] == [parse_time("21:10")]
