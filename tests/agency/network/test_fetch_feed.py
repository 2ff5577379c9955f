import datetime
import threading
from http.server import BaseHTTPRequestHandler, HTTPServer
from types import SimpleNamespace

import pytest
from django.urls import reverse
from django.utils import timezone

from agency.jobs.runner import run_job
from agency.models import Feed, Job
from agency.network.feeds import current_feed, today
from agency.network.fetching import fetch_feed
from agency.tasks import look_after_feeds
from stopcheck.alerts.feeds import alerts
from tests.agency.network.exports import city, new_ids


@pytest.fixture
def publisher(db, settings, tmp_path, monkeypatch):
    """The operator's server, on this machine."""
    served = SimpleNamespace(status=200, body=b"", missing=0)
    served.publish = lambda feed: setattr(served, "body", feed.write(tmp_path / "served.zip").read_bytes())

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            self.send_response(served.status)
            self.send_header("Content-Length", str(len(served.body) + served.missing))
            self.end_headers()
            self.wfile.write(served.body)

        def log_message(self, *args):
            pass

    monkeypatch.setenv("no_proxy", "127.0.0.1")
    with HTTPServer(("127.0.0.1", 0), Handler) as server:
        threading.Thread(target=server.serve_forever, args=[0.01], daemon=True).start()
        settings.FEED_URL = f"http://127.0.0.1:{server.server_port}/gtfs.zip?key=hush"
        served.publish(city())
        yield served
        server.shutdown()


def trouble():
    return [(alert.kind, alert.detail) for alert in alerts(timezone.now())]


def test_a_feed_is_imported_only_when_it_has_changed(publisher):
    outcomes = [fetch_feed().outcome, fetch_feed().outcome]
    publisher.publish(new_ids())
    assert [*outcomes, fetch_feed().outcome] == ["imported", "unchanged", "imported"]
    assert (Feed.objects.count(), trouble()) == (2, [])


def test_an_unchanged_address_does_not_displace_a_planners_upload(publisher, load):
    fetch_feed()
    uploaded = load(new_ids())
    assert (fetch_feed().outcome, current_feed()) == ("unchanged", uploaded)


@pytest.mark.parametrize(
    ("fault", "cause"),
    [({"status": 503}, "status 503"), ({"body": b"<html>Sign in</html>"}, "not a zip"), ({"missing": 9}, "broke off")],
)
def test_a_failed_fetch_alerts_until_one_succeeds_and_changes_nothing(publisher, load, fault, cause):
    before = load(new_ids())
    vars(publisher).update(fault)
    fetch_feed()
    ((kind, detail),) = trouble()
    assert (kind, current_feed()) == ("feed-not-fetched", before)
    assert cause in detail
    assert "hush" not in detail
    vars(publisher).update(status=200, missing=0)
    publisher.publish(city())
    assert (fetch_feed().outcome, trouble()) == ("imported", [])


def test_a_download_past_the_limit_is_given_up(publisher, monkeypatch):
    monkeypatch.setattr("agency.network.fetching.UPLOAD_BYTES", 100)
    assert "larger than the limit" in fetch_feed().cause


@pytest.mark.parametrize(("days", "cause"), [(-1, "no service from today on"), (60, "in place of 5,040")])
def test_a_feed_that_loses_much_service_waits_for_a_planner(publisher, load, planner, days, cause):
    before = load(city())
    publisher.publish(city(every=60, last=today() + datetime.timedelta(days)))
    digest = fetch_feed().sha256
    ((kind, detail),) = trouble()
    assert (kind, current_feed()) == ("feed-held-back", before)
    assert cause in detail
    assert "Import it all the same" in planner.get(reverse("feeds")).text
    planner.post(reverse("feed-fetch"), {"accepted": digest})
    run_job(Job.objects.get().pk)
    assert current_feed().sha256 == digest


def test_the_next_season_is_compared_with_the_last_week_of_this_one(publisher, load):
    ends = today() + datetime.timedelta(10)
    load(city(last=ends))
    for every, outcome in ((60, "held_back"), (24, "imported")):
        publisher.publish(city(every=every, first=ends + datetime.timedelta(1)))
        assert fetch_feed().outcome == outcome


def test_the_fetch_is_queued_once_a_day_and_only_with_an_address(publisher, load, settings):
    load(city())
    address, settings.FEED_URL = settings.FEED_URL, ""
    look_after_feeds()
    assert not Job.objects.exists()
    settings.FEED_URL = address
    look_after_feeds()
    look_after_feeds()
    assert Job.objects.count() == 1
