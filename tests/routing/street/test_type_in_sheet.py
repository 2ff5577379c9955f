import pytest

from agency.core.roles import Role
from agency.lib.clock import parse_time
from agency.models import Line
from tests.feeds import TUESDAY
from tests.routing.street.days import listed, publish_routes, tap


@pytest.fixture
def sheet(visits, signed_in):
    return Sheet(signed_in(Role.PLANNER), visits["E1"])


class Sheet:
    def __init__(self, client, visit):
        self.client, self.visit, self.url = client, visit, f"/visits/{visit.pk}/sheet/"

    def open(self):
        """What a browser would send back."""
        form = self.client.get(self.url).context["form"]
        fields = [field for part in (form, *form.rows) for field in part]
        return {field.html_name: field.value() for field in fields if field.value()} | {"rows": len(form.rows)}

    def save(self, data):
        response = self.client.post(self.url, data)
        self.visit.refresh_from_db()
        return response

    def seen(self, *fields):
        return list(self.visit.observations.filter(undone=False).values_list(*fields))


def test_saving_a_sheet_twice_doubles_nothing(sheet):
    spare = f"row{len(sheet.visit.expected)}"
    data = sheet.open() | {"arrived": "900", "left": "9.30", "row0-time": "9:02", "row0-vehicle": "77"}
    data |= {"row3-passed": "on", f"{spare}-service": f"{Line.objects.get(gtfs_id='4').pk}:1", f"{spare}-time": "929"}
    assert "Say whether they did not come" in sheet.save(data).text
    data["unticked"] = "did_not_come"
    for resent in (data, data, None):
        assert sheet.save(resent or sheet.open()).status_code == 302
        assert sheet.seen("time", "vehicle", "time_estimated") == [
            (parse_time("9:02"), "77", False),
            (sheet.visit.expected[3]["time"], "", True),
            (parse_time("9:29"), "", False),
        ]
        assert sheet.visit.taps.count() == 5
    assert (sheet.visit.status, sheet.visit.seconds_stayed) == ("made", 1800)
    assert "Vehicle 77" in sheet.client.get(sheet.visit.get_absolute_url()).text


def test_a_sheet_corrects_what_a_phone_recorded(sheet, send):
    visit = sheet.visit
    first, second = tap(visit, "bus", "9:02:40", **listed(visit, 0)), tap(visit, "bus", "9:05", **listed(visit, 1))
    send(tap(visit, "start", "9:00:20"), first, second, tap(visit, "end", "9:55"))
    sheet.save(sheet.open() | {"left": "9:30", "row0-left_early": "on", "row1-time": "", "row1-passed": ""})
    send(tap(visit, "amend", "9:03", target=first["key"], left_early=False))  # made earlier, sent later
    assert sheet.seen("time", "left_early") == [(parse_time("9:02:40"), True)]
    assert (visit.actual_start, visit.actual_end) == (parse_time("9:00:20"), parse_time("9:30"))


@pytest.mark.parametrize("phone_first", [True, False])
def test_a_bus_on_both_the_phone_and_the_paper_counts_once(sheet, send, phone_first):
    data = sheet.open() | {"arrived": "9:00", "left": "9:30", "row0-time": "9:02"}
    steps = [lambda: send(tap(sheet.visit, "bus", "9:02:10", **listed(sheet.visit, 0))), lambda: sheet.save(data)]
    for step in steps if phone_first else reversed(steps):
        step()
    assert len(sheet.seen("time")) == 1


def test_a_faulty_sheet_keeps_what_was_typed_and_stores_nothing(sheet):
    typed = sheet.open() | {"arrived": "9:00", "left": "9:30", "row2-note": "Door stuck"}
    faults = {
        "Write a time such as": {"row0-time": "soon"},
        "outside the visit": {"row0-time": "9:45"},
        "before the arrival": {"left": "8:00"},
        "has not come yet": {"left": "13:00"},
        "Give the real time": {"arrived": ""},
        "Choose its line": {f"row{len(sheet.visit.expected)}-time": "9:10"},
        "saw no bus": {"skipped": "on"},
        f"row{typed['rows'] + 2}-time": {"more": ""},
    }
    for message, fault in faults.items():
        page = sheet.save(typed | fault).text
        assert message in page
        assert "Door stuck" in page
    assert not sheet.visit.taps.exists()


def test_a_controller_marks_their_own_visit_as_skipped_and_goes_on_to_the_next(visits, signed_in):
    sheet = Sheet(signed_in(Role.CONTROLLER), visits["E1"])
    response = sheet.save(sheet.open() | {"skipped": "on", "reason": "Flood", "next": ""})
    assert (sheet.visit.status, sheet.visit.skip_reason) == ("skipped", "Flood")
    assert response.url == f"/visits/{visits['N4'].pk}/sheet/"
    assert signed_in(Role.MANAGER).get(sheet.url).status_code == 403


def test_times_after_midnight_belong_to_the_night_before(visits, signed_in):
    night = publish_routes([("X", "23:50", "24:20")], date=TUESDAY.replace(day=16))["X"]
    Sheet(signed_in(Role.PLANNER), night).save({"arrived": "23:50", "left": "0:20", "rows": 0})
    assert night.actual_end == parse_time("24:20")


def test_a_sheet_confirms_that_no_bus_passed_and_takes_that_back(sheet):
    empty = sheet.open() | {"arrived": "9:00", "left": "9:30"}
    assert "The rows below show a bus" in sheet.save(empty | {"no_bus_passed": "on", "row0-passed": "on"}).text
    for data, holds in [(empty, False), (empty | {"no_bus_passed": "on"}, True), (None, True), (empty, False)]:
        assert sheet.save(data or sheet.open()).status_code == 302
        assert sheet.visit.no_bus_passed is holds
        assert ("is no evidence" in sheet.client.get(sheet.visit.get_absolute_url()).text) is not holds


def test_a_sheet_can_say_that_its_count_is_incomplete_and_take_that_back(sheet):
    sheet.save(sheet.open() | {"arrived": "900", "left": "930", "row0-passed": "on", "unticked": "not_recorded"})
    assert sheet.visit.count_incomplete
    sheet.save(sheet.open())
    assert sheet.visit.count_incomplete
    sheet.save(sheet.open() | {"unticked": "did_not_come"})
    assert not sheet.visit.count_incomplete
