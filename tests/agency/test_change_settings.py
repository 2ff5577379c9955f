import datetime

import pytest
from django.forms.models import model_to_dict

from agency.models import AuditEntry
from routing.forms.settings import PlanningSettingsForm
from routing.models import PlanningSettings


def post(client, **changes):
    shown = {field.name: field.value() for field in PlanningSettingsForm(instance=PlanningSettings.load())}
    return client.post("/settings/", shown | changes)


def stored():
    return model_to_dict(PlanningSettings.load(), exclude=["id"])


def test_every_setting_is_on_the_page(planner):
    page = planner.get("/settings/").text
    assert [name for name in stored() if f'name="{name}"' not in page] == []


def test_a_planner_changes_settings_sees_their_defaults_and_resets_them(planner):
    defaults = stored()
    post(planner, stays="10,20 120", modes=["tram"], nightly_time="04:30")
    assert stored() == defaults | {"stays": [10, 20, 120], "modes": ["tram"], "nightly_time": datetime.time(4, 30)}
    page = planner.get("/settings/").text
    assert all(f"Default: {value}" in page for value in ("15, 20, 30", "Bus, Trolleybus", "22:00"))

    planner.post("/settings/", {"reset": ""})
    assert stored() == defaults


@pytest.mark.parametrize(
    ("name", "typed"),
    [
        ("stays", "30, 15"),
        ("stays", "15.5"),
        ("stays", ""),
        ("stays", "500"),
        ("ridership_bands", "1,500"),
        ("ridership_bands", "20 000"),
        ("modes", []),
        ("window_end", "06:00"),
        ("walk_speed", "0"),
        ("line_prize", "nan"),
        ("sight_metres", "151"),
        ("runs_weight", "-1"),
    ],
)
def test_a_bad_value_gets_one_message_at_its_field_and_nothing_is_saved(planner, name, typed):
    form = post(planner, **{name: typed}).context["form"]
    assert {field: len(causes) for field, causes in form.errors.items()} == {name: 1}
    assert form[name].value() == typed
    assert not PlanningSettings.objects.exists()


def test_six_settings_show_and_the_rest_unfold_for_a_mistake(planner):
    shown, folded = planner.get("/settings/").text.split('<details class="more-settings">')
    assert sum(f'name="{name}"' in shown for name in stored()) == 6
    assert 'name="walk_speed"' in folded
    assert '<details class="more-settings" open>' in post(planner, walk_speed="0").text


def test_each_change_goes_into_the_audit_trail(planner):
    post(planner)
    post(planner, runs_weight="100", nightly_time="04:30")
    planner.post("/settings/", {"reset": ""})
    reset, changed = AuditEntry.objects.filter(subject_type="routing.planningsettings")
    assert changed.detail["changes"] == {"runs_weight": [300, 100], "nightly_time": ["22:00:00", "04:30:00"]}
    assert (reset.action, reset.username) == ("reset", "planner")


def test_a_retired_setting_is_accepted_and_ignored_with_a_warning(planner):
    PlanningSettings(surprise_percent=5).save()
    assert PlanningSettings.load().rules() == PlanningSettings().rules()
    assert "is retired" in planner.get("/settings/").text

    fields = PlanningSettingsForm(instance=PlanningSettings())
    old_form = {field.name: field.value() for field in fields if not field.name.startswith("runs_")}
    answer = planner.post("/settings/", old_form | {"surprise_percent": 3, "neglect_days": 9}, follow=True)
    assert ("so it was ignored" in answer.text, stored()["neglect_days"]) == (True, 9)
    assert "is retired" not in planner.get("/settings/").text
