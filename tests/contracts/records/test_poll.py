import time

import pytest

from agency.core.roles import Role
from agency.lib.clock import format_time, parse_time
from contracts.models.records import LiveFeed, RecordPart
from contracts.quality.measuring import measure_month
from contracts.quality.record_summary import record_summary, remarks_in
from contracts.quality.remark_wording import sentence_for
from contracts.records import fetching, polling
from contracts.tracking import limits
from stopcheck.alerts.records import alerts
from tests.contracts.records.operator import message, moment, stamp, tables, times_of, update, whole_day
from tests.contracts.street import NOVEMBER
from tests.feed_server import feed_server


@pytest.fixture
def server(network, settings):
    with feed_server() as server:
        settings.REALTIME_URLS = [server.url]
        yield server


@pytest.fixture
def poll(server):
    """One turn, by a worker that has just started. It gives the fault in words."""

    def poll(clock, answer):
        server.answer = answer
        polling._courses.cache_clear()
        assert polling.poll(moment(clock))
        return fetching.describe(LiveFeed.objects.get().fault)

    return poll


def morning(poll, runs, down=("0:00", "0:00")):
    """From 7:56 to 10:30, the feed tells what has happened so far to each run."""
    for now in range(parse_time("7:56"), parse_time("10:31"), 240):
        clock, news = format_time(now), []
        for trip, calls in runs.items():
            if calls == "cancelled":
                news.append(update(trip=trip, state="CANCELED"))
            elif calls and -300 <= now - parse_time(calls.split(",")[0][2:]) <= 900:
                news.append(update(calls, trip, timestamp=stamp(clock)))
        poll(clock, 503 if parse_time(down[0]) <= now < parse_time(down[1]) else message(clock, *news))


def drip(handler):
    handler.send_response(200)
    handler.end_headers()
    for _byte in range(40):
        handler.wfile.write(b"\n")
        time.sleep(0.05)


@pytest.mark.parametrize(
    ("answer", "words"),
    [
        (500, "status 500"),
        (403, "refused the key"),
        (302, "has moved"),
        (b"<html>Maintenance</html>", "not a whole"),
        (message("8:03", update("B 8:06"))[:-2], "not a whole"),
        (b"\n" * 2000, "too large"),
        (message("7:30", update("A 7:29")), "33 minutes from this server's clock"),
        (lambda handler: time.sleep(1), "too long"),
        (drip, "too long"),
        (lambda handler: None, "cannot be reached"),
    ],
    ids=range(10),
)
def test_a_failed_poll_is_named_and_loses_nothing(poll, settings, monkeypatch, answer, words):
    settings.REALTIME_KEY = "secret"
    monkeypatch.setattr(limits, "MESSAGE_BYTES", 1000)
    assert poll("8:02", message("8:02", update("A 8:01, B 8:06, C 8:11"))) == ""
    with monkeypatch.context() as patch:
        patch.setattr(fetching, "TIME_LIMIT", 0.3 if words == "too long" else 10)
        assert words in poll("8:03", answer)
    assert poll("8:06:30", message("8:06:30", update("C 8:12"))) == ""
    poll("8:30", message("8:30"))
    assert times_of("1-0-0800") == ["08:01:00", "08:06:00", None]


def test_the_key_goes_in_a_header_or_in_the_address(poll, server, settings):
    settings.REALTIME_KEY = "secret"
    poll("8:00", 500)
    assert server.last_request.headers["Authorization"] == "secret"
    settings.REALTIME_KEY_NAME = "?api_key"
    poll("8:01", 500)
    assert server.last_request.path.endswith("?api_key=secret")
    assert "Authorization" not in server.last_request.headers


def test_one_worker_has_the_turn_until_it_is_taken_for_dead(poll, monkeypatch):
    poll("8:00", 500)
    assert not polling.poll(moment("8:00:05"))
    with monkeypatch.context() as patch:
        patch.setattr(fetching, "fetch", lambda url: 1 / 0)
        with pytest.raises(ZeroDivisionError):
            polling.poll(moment("8:01"))
    assert not polling.poll(moment("8:02"))
    assert polling.poll(moment("8:03:01"))


def test_silence_raises_an_alert_only_while_runs_are_due(poll, signed_in, api):
    poll("3:00", 500)
    assert alerts(moment("4:00")) == []
    poll("8:01", 500)
    poll("8:12", 500)
    assert alerts(moment("8:10")) == []
    assert "since 17 November, 08:01" in alerts(moment("8:12"))[0].detail
    assert "status 500" in signed_in(Role.PLANNER).get("/records/live/").text
    assert api(Role.PLANNER).get("/api/v1/live-feed/status/").json()["silent_since"]
    poll("8:13", message("8:13", update("B 8:16", "1-0-0810")))
    assert alerts(moment("8:30")) == []


def test_a_gap_is_shown_and_its_runs_are_not_held_against_the_operator(poll, signed_in):
    morning(poll, whole_day(at_0810=""), down=("8:40", "9:20"))
    measure_month(NOVEMBER)
    day = record_summary(NOVEMBER).days[0]
    assert day.gaps == [[parse_time("8:36"), parse_time("9:20")]]
    assert [remark.trip_id for remark in remarks_in(NOVEMBER).filter(kind="untraced")] == ["1-0-0810"]
    assert day.tracked.sample - day.tracked.count == 1
    assert day.unheard >= 6
    assert "08:36–09:20" in signed_in(Role.MANAGER).get("/records/").text


def test_neither_files_nor_later_messages_rewrite_what_was_polled(poll, send):
    morning(poll, whole_day(at_0810="", at_0820="cancelled"))
    kept = list(RecordPart.objects.values_list("pk", "digest"))
    late = [update("A 8:11, B 8:16", "1-0-0810"), update(trip="1-0-0820"), update(trip="1-0-0810", state="CANCELED")]
    poll("15:00", message("15:00", *late))
    measure_month(NOVEMBER)
    assert set(remarks_in(NOVEMBER).values_list("trip_id", "kind")) == {
        ("1-0-0810", "untraced"),
        ("1-0-0820", "cancelled"),
    }

    send(tables(whole_day(at_0800="A 8:21, B 8:26, C 8:31")))
    measure_month(NOVEMBER)
    assert times_of("1-0-0800") == ["08:01:00", "08:06:00", "08:11:00"]
    assert set(kept) <= set(RecordPart.objects.values_list("pk", "digest"))
    assert [sentence_for(remark) for remark in remarks_in(NOVEMBER).filter(kind="rewritten")] == [
        "Its times in the files are up to 20 min from those in the live feed.",
        "The live feed never showed it, but the files give it times.",
        "The live feed called it cancelled, but the files give it times.",
    ]
