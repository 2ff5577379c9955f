import json
import uuid
from concurrent.futures import ThreadPoolExecutor

import pytest

from tests.feeds import town
from tests.live import ROOT, Site, wait_for
from tests.site.helpers import query
from tests.site.remote import Api, Clock

pytestmark = pytest.mark.slow

SET_UP = f"""
import json, sys
sys.path.append({str(ROOT)!r})
from django.contrib.auth.models import User
from agency.network.importing import import_feed
from agency.core.roles import grant
from routing.models import PlanningSettings
from routing.plans.load_shifts import start_roster
from stopcheck.accounts.tokens import make_token
from tests.routing.street.days import publish_routes

import_feed("feed.zip")
start_roster()
PlanningSettings(method="search", solve_seconds=1).save()
phones = []
for visit in publish_routes([("X", "20:30", "23:00")], [("N2", "20:30", "23:00")]).values():
    visit.controller.user = user = User.objects.create(username=f"controller{{visit.pk}}")
    visit.controller.save()
    grant(user, "controller")
    phones.append([make_token(user, "Phone"), visit.pk])
print(json.dumps(phones))
"""
NIGHTLY = "SELECT status FROM agency_job WHERE key LIKE 'nightly:2026-11-18:%'"
MOST_TAPS = 400


def test_controllers_report_while_the_nightly_plan_and_a_backup_are_made_on_sqlite(tmp_path):
    clock = Clock(tmp_path, "2026-11-17 21:00")
    site = Site(tmp_path, env={**clock.env, "STOPCHECK_SWEEP_SECONDS": "1"})
    town().write(tmp_path)
    phones = json.loads(site.python(SET_UP))

    def report_until_the_plan_is_made(token, visit):
        keys, seen_running = [], False
        while len(keys) < MOST_TAPS and (status := query(site, NIGHTLY)) not in ([("done",)], [("failed",)]):
            seen_running |= status == [("running",)]
            keys.append(uuid.uuid4())
            kind = "bus" if len(keys) > 1 else "start"
            tap = {"key": str(keys[-1]), "visit": visit, "kind": kind, "at": clock.now().isoformat(), "line": "1"}
            for _sent_twice in range(2):
                [receipt] = Api(site.url, token).post("street/taps/", taps=[tap])["receipts"]
                assert receipt["outcome"] == "stored", receipt
        assert seen_running
        return [key.hex for key in keys[1:]]

    with site.up(), ThreadPoolExecutor() as threads:
        wait_for(lambda: query(site, "SELECT status FROM agency_job") == [("done",)])  # the first start's plan
        clock.set("2026-11-17 22:00")
        backup = threads.submit(site.run, "backup", "backup.zip")
        sent = [threads.submit(report_until_the_plan_is_made, *phone) for phone in phones]
        buses = [key for keys in sent for key in keys.result()]
        backup.result()
        wait_for(lambda: query(site, NIGHTLY) in ([("done",)], [("failed",)]))

    assert query(site, NIGHTLY) == [("done",)]
    assert query(site, "SELECT version FROM routing_plan WHERE date = '2026-11-18' AND status = 'published'") == [(2,)]
    assert sorted(key for [key] in query(site, "SELECT key FROM agency_observation")) == sorted(buses)
    assert "locked" not in site.output
