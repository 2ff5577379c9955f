import datetime
import io
import json

import pytest
from django.utils import timezone
from openpyxl import load_workbook

from agency.complaints import close, edit, reopen
from agency.complaints.briefing import briefings
from agency.complaints.merging import merge
from agency.complaints.tasks import erase_old_callers
from agency.core.roles import Role
from agency.models import AuditEntry
from agency.models.complaints import Complaint
from tests.agency.complaints.helpers import complain

CALLER = {"caller_name": "Zzcaller", "caller_contact": "zzcaller@example.org"}


def exported(client):
    return str(list(load_workbook(io.BytesIO(client.get("/complaints/export.xlsx").content)).active.values))


def stored():
    return str([*Complaint.objects.values(), *AuditEntry.objects.values()]).lower()


@pytest.mark.parametrize("role", [Role.COMPLAINTS, Role.ADMINISTRATOR, Role.PLANNER, Role.MANAGER, Role.READ_ONLY])
def test_only_complaints_staff_and_administrators_learn_who_called(role, signed_in, api):
    complaint = edit(complain("A", caller_name="Zzcaller before"), None, **CALLER)
    client, program, own = signed_in(role), api(role), f"complaints/{complaint.pk}/"
    texts = [
        *(client.get(f"/{own}{page}").text for page in ("", "edit/", "reply/")),
        *(program.get(f"/api/v1/{route}").text for route in ("complaints/", own, f"{own}reply/")),
        program.patch(f"/api/v1/{own}", {"urgency": 2}, "json").text,
        exported(client),
    ]
    learnt = [
        *("zzcaller" in text.lower() for text in texts),
        bool(client.get("/complaints/?q=zzcaller").context["page_obj"]),
        bool(program.get("/api/v1/complaints/?search=zzcaller").json()["count"]),
    ]
    assert set(learnt) == {role in (Role.COMPLAINTS, Role.ADMINISTRATOR)}
    assert "zzcaller" not in str(list(AuditEntry.objects.values())).lower()


def test_a_planner_can_neither_change_the_caller_nor_guess_at_it(signed_in, api):
    complaint = complain("A", **CALLER)
    typed = {"stop": "A", "category": "late", "urgency": 3, "caller_name": "Other"}
    signed_in(Role.PLANNER).post(f"/complaints/{complaint.pk}/edit/", typed)
    answer = api(Role.PLANNER).patch(f"/api/v1/complaints/{complaint.pk}/", CALLER, "json").json()
    assert answer["ignored_fields"] == ["caller_contact", "caller_name"]
    assert Complaint.objects.values_list("urgency", "caller_name").get() == (3, "Zzcaller")


def test_a_caller_is_erased_on_request_and_leaves_no_trace(staff, api):
    by_page, by_api = complain("A", **CALLER), close(complain("A", **CALLER), None)
    assert "were erased on" in staff.post(f"/complaints/{by_page.pk}/erase/", follow=True).text
    api(Role.COMPLAINTS).post(f"/api/v1/complaints/{by_api.pk}/erase/")
    assert "zzcaller" not in stored()


def test_callers_are_erased_the_set_time_after_closing_and_a_duplicates_waits_for_the_verdict(signed_in, monkeypatch):
    def kept_after(days):
        monkeypatch.setattr(timezone, "now", lambda: start + datetime.timedelta(days))
        erase_old_callers()
        return set(Complaint.objects.exclude(caller_name=""))

    start = timezone.now()
    signed_in(Role.ADMINISTRATOR).post("/complaints/settings/", {"caller_days": 30})
    closed, reopened, main, duplicate = (complain("A", **CALLER) for _ in range(4))
    close(closed, None)
    reopen(close(reopened, None), None)
    merge(duplicate, main, None)
    assert kept_after(29) == {closed, reopened, main, duplicate}
    assert kept_after(30) == {reopened, main, duplicate}
    close(main, None)
    assert kept_after(60) == {reopened}


def test_a_controller_is_told_what_to_look_for_and_not_who_called():
    complaint = complain("A", "r9", category="early", note="Zzcaller rang", time_from=datetime.time(9), **CALLER)
    told = briefings([complaint.pk])[complaint.pk]
    assert (told["line"], told["time"], told["look_for"]) == ("9", "09:00", "See whether a bus leaves before its time.")
    assert "zzcaller" not in json.dumps(told).lower()
