import datetime
import io
import json

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.core.management import call_command

from agency.core.roles import Role
from agency.lib.clock import format_time
from agency.models import Controller, Observation, Visit
from agency.network.importing import import_feed
from agency.sightings.importing import import_sightings
from agency.sightings.reading import TITLES
from agency.spreadsheets import Choices, SheetError
from contracts.findings.refresh import check_month
from contracts.findings.review import review
from contracts.models.findings import Finding
from tests.contracts.street import NOVEMBER, keep_time, report, two_operators

HEADER = ",".join(TITLES)
STAY = "2026-11-17,A,Surveyor 1,7:55,8:26"
ROWS = [f"{STAY},8:01,1,0,5521", f"{STAY},8:21,1,Stop C,", "2026-11-17,B,Surveyor 2,11:00,11:30,,,,"]


@pytest.fixture(autouse=True)
def _network(db, tmp_path, monkeypatch):
    import_feed(two_operators().write(tmp_path))
    monkeypatch.setattr("agency.sightings.reading.today", lambda: datetime.date(2026, 12, 10))


def sheet(*rows, header=HEADER):
    return "\n".join([header, *rows]).encode()


def load(*rows):
    return import_sightings(sheet(*rows), "survey.csv", Choices())


def buses():
    seen = Observation.objects.filter(undone=False).order_by("time")
    return [(format_time(bus.time), bus.line and bus.line.gtfs_id, bus.direction, bus.vehicle) for bus in seen]


def test_the_command_makes_visits_once(tmp_path, monkeypatch):
    monkeypatch.setattr("agency.core.commands.migrate", lambda: None)
    (path := tmp_path / "survey.csv").write_bytes(sheet(*ROWS))
    for added in (2, 0):
        call_command("import_sightings", path, "--json", stdout=(out := io.StringIO()))
        counts = {"visits": 2, "buses": 2, "added": added, "corrected": 0, "unchanged": 2 - added}
        assert json.loads(out.getvalue()) == counts | {"warnings": []}
    assert buses() == [("08:01:00", "1", 0, "5521"), ("08:21:00", "1", 0, "")]
    visits = Visit.objects.order_by("start").values_list("status", "surveyor", "no_bus_passed")
    assert list(visits) == [("made", "Surveyor 1", False), ("made", "Surveyor 2", True)]


def test_a_correction_keeps_the_visit_and_a_name_on_the_roster_is_linked():
    controller = Controller.objects.create(name="surveyor 1")
    load(*ROWS)
    before = set(Visit.objects.values_list("pk", flat=True))
    assert load(f"{STAY},8:11,1,0,").corrected == 1
    assert buses() == [("08:11:00", "1", 0, "")]
    assert set(Visit.objects.values_list("pk", flat=True)) == before
    assert Visit.objects.get(stop__gtfs_id="A").controller == controller


def test_a_visit_may_pass_midnight():
    load("2026-11-17,A,S,23:50,0:40,0:31,1,,")
    assert buses() == [("24:31:00", "1", -1, "")]


def test_a_bus_that_may_be_under_the_wrong_line_makes_its_visit_prove_nothing():
    assert "does not call at the stop" in load("2026-11-17,B,S,8:00,8:30,8:06,7,,").warnings[0]
    assert Visit.objects.get().count_incomplete


def test_a_visit_that_a_mistyped_name_splits_proves_nothing():
    assert "other names and buses" in load(ROWS[0], ROWS[1].replace("Surveyor", "Surveyer")).warnings[0]
    assert [visit.count_incomplete for visit in Visit.objects.all()] == [True, True]


def test_two_people_who_share_the_buses_prove_nothing_though_their_times_agree():
    load("2026-11-17,B,Surveyor 1,8:00,8:10,8:06,1,0,", "2026-11-17,B,Surveyor 2,8:00,8:10,8:06,1,1,")
    assert [visit.count_incomplete for visit in Visit.objects.all()] == [True, True]


def test_a_bus_that_one_of_two_counts_lacks_accuses_nobody_and_shows_how_many_are_overlooked():
    keep_time()
    report("2026-11-17,1-0-0950,staff")
    first = [f"2026-11-17,A,Surveyor 1,7:55,8:46,8:{tens}1,1,0," for tens in range(5)]
    second = [f"2026-11-17,A,Surveyor 2,7:55,8:46,8:{tens}2,1,0," for tens in (0, 1, 3, 4)]
    load(*first)
    before = check_month(NOVEMBER).estimates["assumed"]["overlooked"]
    assert load(*first, *second).warnings == []
    assert check_month(NOVEMBER).estimates["assumed"]["overlooked"] == pytest.approx(before + 1 / 3009, abs=0.00005)
    assert not Finding.objects.exists()


@pytest.mark.parametrize("written", ["5 521", "5.521", '"5,521"'])
def test_a_vehicle_loses_its_thousands_separator(written):
    load(f"{STAY},8:01,1,0,{written}")
    assert buses()[0][3] == "5521"


@pytest.mark.parametrize(
    ("row", "cause"),
    [
        ("2026-11-17,Q,S,8:00,8:30,8:05,1,,", "no such stop"),
        ("2026-11-17,B,S,8:00,8:30,8:05,99,,", "no such line"),
        ("2026-11-17,B,S,8:00,8:30,9:05,1,,", "not between"),
        ("2026-11-17,B,S,8:30,8:00,,,,", "end after it begins"),
        ("2026-11-17,B,S,8:00,8:30,,1,,5521", "has a vehicle"),
        ("2026-12-11,B,S,8:00,8:30,,,,", "has not come yet"),
        ("2026-11-17,A,Surveyor 1,8:10,8:40,8:31,1,,", "overlaps"),
        ("2026-11-17,A,Surveyor 1,7:55,8:40,8:31,1,,", "another end"),
    ],
)
def test_a_bad_row_is_named_and_nothing_is_stored(row, cause):
    with pytest.raises(SheetError, match=f"survey.csv, line 3.*{cause}"):
        load(ROWS[0], row)
    assert not Visit.objects.exists()


def test_the_page_asks_about_a_column_previews_and_imports(signed_in):
    client, header = signed_in(Role.PLANNER), HEADER.replace("arrived", "Came") + ",Weather"
    assert "/visits/import/" in client.get("/visits/").text
    upload = SimpleUploadedFile("survey.csv", sheet(*(f"{row},rain" for row in ROWS), header=header))
    asked = client.post("/visits/import/", {"file": upload, "preview": "1"})
    answers = {"kept": asked.context["form"].data["kept"], "column:Came": "arrived"}
    preview = client.post("/visits/import/", answers | {"preview": "1"}).text
    assert all(words in preview for words in ("Nothing is imported yet", "New visits: 2", "Weather"))
    assert "fines" not in preview
    assert not Visit.objects.exists()
    assert "Surveyor 2" in client.post("/visits/import/", answers, follow=True).text


def test_the_template_can_be_read_back(signed_in):
    template = signed_in(Role.MANAGER).get("/visits/import/sightings.xlsx").getvalue()
    with pytest.raises(SheetError, match="no rows under the header"):
        import_sightings(template, "sightings.xlsx", Choices())


def test_they_count_in_findings_and_quality_and_a_preview_prices_a_correction(api, signed_in):
    client, upload = api(Role.MANAGER), SimpleUploadedFile("survey.csv", sheet(*ROWS))
    assert client.post("/api/v1/sightings/", {"file": upload}, format="multipart").json()["added"] == 2
    keep_time()
    report("2026-11-17,1-0-0900,staff")
    check_month(NOVEMBER)
    finding = Finding.objects.get()
    assert finding.runs == [["1-0-0810", 29400]]
    assert client.get("/api/v1/quality/2026-11/").json()["visits"] >= 1

    review(finding, Finding.Decision.CONFIRMED, "Not seen.", None)
    upload = SimpleUploadedFile("survey.csv", sheet(*ROWS, f"{STAY},8:11,1,0,"))
    preview = signed_in(Role.MANAGER).post("/visits/import/", {"file": upload, "preview": "1"}).text
    assert "Those for hidden runs would go from" in preview
    assert (Finding.objects.get().state, len(buses())) == ("confirmed", 2)
