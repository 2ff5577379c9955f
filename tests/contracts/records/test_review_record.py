import datetime

import numpy as np
import pytest
from django.urls import reverse

from agency.core.roles import Role
from agency.lib.clock import HOUR, MINUTE
from contracts.models.reports import Report
from contracts.quality import charges
from contracts.quality.measuring import measure_month
from contracts.quality.record_summary import record_summary, remarks_in
from contracts.quality.remark_wording import sentence_for
from contracts.tracking import flags
from contracts.tracking.day_record import DayRecord
from tests.contracts.records.operator import tables, whole_day
from tests.contracts.street import NOVEMBER, report, visit
from tests.feeds import TUESDAY, Feed, town


def remarks(month=NOVEMBER):
    measure_month(month)
    return {(remark.trip_id, remark.kind): sentence_for(remark) for remark in remarks_in(month)}


def test_an_honest_record_has_no_remark(send):
    send(tables(whole_day()))
    visit("B", "8:00", "8:30", "8:06", "8:16", "8:26")
    assert remarks() == {}
    assert charges.tracked_share(NOVEMBER).share.value == 1


def test_claimed_runs_with_no_trace_are_listed_and_lower_the_share_tracked(send):
    runs = whole_day(at_0810="", at_0820="A 8:20, B 8:25, C 8:30", at_0830="", at_0840="cancelled")
    del runs["1-0-0850"]
    send(tables(runs, vehicles={"1-0-0810": "5521"}))
    report("2026-11-17,1-0-0830,staff")
    assert remarks() == {
        ("1-0-0810", "untraced"): "Vehicle 5521 is said to have made it, but it has no passing time.",
        ("1-0-0820", "untraced"): "Its times only repeat the timetable.",
        ("1-0-0850", "untraced"): "It has no passing time.",
        ("1-0-0840", "cancelled"): "The monthly report does not have it.",
    }
    tracked = charges.tracked_share(NOVEMBER)
    assert (tracked.share.count, tracked.share.sample) == (20, 23)


def test_a_day_that_is_over_and_has_no_record_is_named(send, monkeypatch):
    monkeypatch.setattr("contracts.quality.record_summary.today", lambda: datetime.date(2026, 11, 19))
    send(tables(whole_day()))
    assert charges.tracked_share(NOVEMBER).days_without_record == 17
    assert TUESDAY not in record_summary(NOVEMBER).days_without_record


def test_a_cancellation_is_shown_beside_the_report_and_does_not_replace_it(send, manager, api):
    send(tables(whole_day(at_0830="cancelled", at_0840="cancelled")))
    measure_month(NOVEMBER)
    report("2026-11-17,1-0-0830,staff")
    page = manager.get(Report.objects.get().get_absolute_url()).text
    assert "has 2 cancelled runs in November 2026. Not in the report in force: 1." in page
    assert api(Role.MANAGER).get("/api/v1/statements/draft/?month=2026-11").json()["document"]["reported"] == 1


def test_a_run_turned_short_is_measured_by_the_part_left_out(send):
    send(tables(whole_day(at_0810="A 8:11, B 8:16, C skipped", at_0820="A 8:21, B 8:26")))
    assert remarks() == {("1-0-0810", "short"): "It ran only from Stop A to Stop B."}
    assert [(run.trip_id, run.km) for run in charges.short_runs(NOVEMBER)] == [("1-0-0810", pytest.approx(1, 0.01))]


def test_a_run_that_skips_most_stops_or_the_controllers_is_listed(send, load, manager):
    feed = Feed()
    for number, stop in enumerate("ABCDEF"):
        feed.stop(stop, 1000 * number)
    load(feed.frequent("1", "A B C D E F", hop=5, start="8:00", end="9:00"))
    runs = {
        "1-0-0800": "A 8:01, B skipped, C skipped, D skipped, E skipped, F 8:26",
        "1-0-0810": "A 8:11, B 8:16, C skipped, D 8:26, F 8:36",
        "1-0-0820": "A 8:21, B 8:26, C skipped, D skipped, F 8:46",
        "1-0-0830": "A 8:31, B 8:36, C skipped, D skipped, E skipped, F skipped",
    }
    date = datetime.date(2027, 11, 16)
    send(tables(runs, date))
    visit("C", "8:15", "8:25", "8:16", date=date)
    assert {key: text for key, text in remarks(date.replace(day=1)).items() if key[1] != "untraced"} == {
        ("1-0-0800", "skipped"): "Stops skipped on the way: 4 of 4.",
        ("1-0-0810", "skipped"): "It skipped Stop C, where a controller stood. Stops skipped: 1 of 4.",
        ("1-0-0830", "short"): "It ran only from Stop A to Stop B.",
    }
    assert "2 runs skipped most of their stops" in manager.get(reverse("records"), {"month": "2027-11"}).text


def test_punctuality_is_by_the_record_where_there_is_one(send):
    send(tables(whole_day(at_0810="A 8:19, B 8:24, C 8:29")))
    share, source = charges.punctuality_of(NOVEMBER)
    assert (share.count, share.sample, source) == (48, 50, "record")


def test_a_run_that_is_late_only_at_the_controllers_stop_is_flagged(send):
    send(tables(whole_day(at_0810="A 8:11, B 8:24, C 8:21", at_0900="A 9:01, B 9:14, C 9:19")))
    visit("B", "8:00", "8:20", "8:06")
    visit("B", "8:55", "9:10", "8:56")
    assert list(remarks()) == [("1-0-0810", "delay")]


def test_one_vehicle_in_two_places_is_flagged_but_not_its_next_run(send, load):
    feed = Feed()
    for number in range(5):
        feed.stop(f"S{number}", 2000 * number)
    load(feed.frequent("1", "S0 S1 S2 S3 S4", hop=10, start="8:00", end="9:00"))
    runs = {
        "1-0-0800": "S0 8:01, S1 8:11, S2 8:21, S3 8:31, S4 8:44",
        "1-0-0810": "S0 8:11, S1 8:21, S2 8:31, S3 8:41, S4 8:51",
        "1-1-0840": "S4 8:41, S3 8:51, S2 9:01, S1 9:11, S0 9:21",
    }
    date = datetime.date(2027, 11, 16)
    send(tables(runs, date, vehicles=dict.fromkeys(runs, "77")))
    flagged = remarks_in(measure_month(date.replace(day=1)).month).get(kind="two_places")
    assert "vehicle 77 was also 2.0 km away, on the 08:10 of line 1" in sentence_for(flagged)


@pytest.mark.parametrize("seed", range(5))
@pytest.mark.parametrize("moved", [0, 0.15])
def test_delays_are_suspect_only_if_they_are_longer_where_controllers_stood(seed, moved):
    timetable, chance = town().read(), np.random.default_rng(seed)
    day, total = timetable.day(TUESDAY), flags.LongDelays()
    for _day in range(20):
        record = DayRecord.empty(day)
        starts, stops = chance.integers(7 * HOUR, 19 * HOUR, 5).tolist(), chance.choice(day.call_stop, 5).tolist()
        posts = [flags.Post(0, stop, start, start + 30 * MINUTE) for stop, start in zip(stops, starts, strict=True)]
        delay = chance.lognormal(np.log(2 * MINUTE), 1, day.run_count)
        for post in posts:
            watched = day.call_run[day.calls_at(post.stop, post.start, post.end)]
            delay[watched[chance.random(len(watched)) < moved]] += 30 * MINUTE
        record.call_time[:] = day.call_departure + delay[day.call_run]
        total += flags.long_delays(record, day, posts)
    assert total.is_suspect == bool(moved)
