import pytest
from django.urls import reverse

from agency.core.roles import Role
from agency.models import AuditEntry, Controller
from agency.models.absences import Absence
from stopcheck.accounts.trail import row_of

MONDAY = {"name": "Controller 1", "active": "on", "start_0": "09:00", "end_0": "15:00"}


def trail():
    entries = AuditEntry.objects.filter(subject_type__startswith="agency.").order_by("pk")
    return [(row.entry.username, row.action, str(row.kind), dict(row.details)) for row in map(row_of, entries)]


@pytest.fixture
def controller(db):
    return Controller.objects.create(name="Controller 1")


def test_a_change_of_hours_shows_the_old_and_the_new_and_saving_again_adds_nothing(planner):
    planner.post(reverse("controller-add"), MONDAY)
    address = reverse("controller", args=[Controller.objects.get().pk])
    split = MONDAY | {"latest_0": "10:00", "break_0": "0", "second_start_0": "18:00", "second_end_0": "20:00"}
    for _twice in range(2):
        planner.post(address, split)
    assert trail() == [
        ("planner", "added", "Controller", {"Name": "Controller 1", "Active": "Yes", "Monday": "09:00–15:00"}),
        (
            "planner",
            "changed",
            "Controller",
            {"Monday": "09:00–15:00 → 09:00–15:00 (starts by 10:00, 0 min break), 18:00–20:00"},
        ),
    ]


def test_the_api_records_a_controllers_changes_too(api, controller):
    sent = {"active": False, "shifts": [{"weekday": 6, "start": "22:00", "end": "02:00"}]}
    api(Role.PLANNER).patch(f"/api/v1/controllers/{controller.pk}/", sent, format="json")
    assert trail() == [("planner", "changed", "Controller", {"Active": "Yes → No", "Sunday": "– → 22:00–02:00"})]


def test_an_absence_is_recorded_without_its_note(planner, controller):
    planner.post("/controllers/absences/add/", {"controller": controller.pk, "first_date": "2026-11-17", "note": "Flu"})
    planner.post(f"/controllers/absences/{Absence.objects.get().pk}/remove/")
    facts = {"Controller": "Controller 1", "First day": "2026-11-17", "Last day": "2026-11-17"}
    assert trail() == [("planner", "added", "Absence", facts), ("planner", "deleted", "Absence", facts)]


@pytest.mark.parametrize(
    ("path", "change"),
    [
        ("absences", {"last_date": "2026-11-18"}),
        ("holidays", {"name": "Fair"}),
        ("one-off-shifts", {"end": "13:00"}),
    ],
)
def test_the_api_records_each_day_that_differs_from_the_week(api, controller, path, change):
    day = {"controller": controller.pk, "first_date": "2026-11-17", "date": "2026-11-17"}
    planner = api(Role.PLANNER)
    made = planner.post(f"/api/v1/{path}/", day | {"start": "09:00", "end": "12:00"}, format="json").json()
    planner.patch(f"/api/v1/{path}/{made['id']}/", change, format="json")
    planner.delete(f"/api/v1/{path}/{made['id']}/")
    assert [action for _who, action, _kind, _details in trail()] == ["added", "changed", "deleted"]
    assert list(AuditEntry.objects.get(action="changed").detail["changes"]) == list(change)
