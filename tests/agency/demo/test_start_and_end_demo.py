import pytest
from django.apps import apps
from django.contrib.auth.models import User

from agency.core.roles import Role
from agency.demo import city
from agency.demo.lifecycle import end_demo, start_demo
from agency.errors import InputError
from agency.models import Controller, Feed, Line, Office, Stop, Visit, WeeklyShift
from agency.network.feeds import current_feed
from agency.network.importing import import_feed
from agency.signals import demo_ending
from routing.models import PlanningSettings
from tests.feeds import TUESDAY, tiny, town


@pytest.fixture(autouse=True)
def _small_city(db, monkeypatch):
    """The browser tests start the full city."""
    monkeypatch.setattr(city, "write_demo_feed", lambda path, today: town().write(path))


def test_the_demo_has_an_office_and_controllers_on_every_day_however_often_it_starts():
    start_demo()
    assert start_demo() == Feed.objects.get(is_demo=True)
    assert Office.objects.values_list("lat", "lon").get() == city.OFFICE
    assert (Controller.objects.count(), WeeklyShift.objects.count()) == (3, 21)


def test_ending_the_demo_leaves_only_accounts_and_settings(user_with):
    feed = start_demo()
    Controller.objects.filter(name="Controller 1").update(user=user_with(Role.CONTROLLER))
    Visit.objects.create(date=TUESDAY, stop=Stop.objects.first(), start=0, end=900).lines.set(Line.objects.all())
    feed.overrides.create(first_date=TUESDAY, last_date=TUESDAY)
    PlanningSettings(line_prize=3).save()
    told = []

    def listen(**_):
        told.append(Feed.objects.count())

    demo_ending.connect(listen)
    end_demo()
    assert told == [1]
    assert [model for model in apps.get_app_config("agency").get_models() if model.objects.exists()] == []
    assert (User.objects.count(), PlanningSettings.load().line_prize) == (1, 3)


def test_a_real_feed_replaces_the_demo_for_good_but_a_bad_one_does_not(tmp_path):
    demo = start_demo()
    with pytest.raises(InputError):
        import_feed(tiny().without("stops.txt").write(tmp_path))
    assert (current_feed(), Controller.objects.count()) == (demo, 3)

    real = import_feed(tiny().write(tmp_path))
    end_demo()
    with pytest.raises(InputError, match="never mixes"):
        start_demo()
    assert (Feed.objects.get(), Stop.objects.count(), Controller.objects.count()) == (real, 3, 0)
