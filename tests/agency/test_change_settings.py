import datetime

import pytest
from django.forms.models import model_to_dict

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
    ],
)
def test_a_bad_value_gets_one_message_at_its_field_and_nothing_is_saved(planner, name, typed):
    form = post(planner, **{name: typed}).context["form"]
    assert {field: len(causes) for field, causes in form.errors.items()} == {name: 1}
    assert form[name].value() == typed
    assert not PlanningSettings.objects.exists()
