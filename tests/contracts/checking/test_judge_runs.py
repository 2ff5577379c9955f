"""What one day's visits show without a record, in a city whose buses are known to keep time."""

from dataclasses import replace

import pytest

from agency.lib.clock import MINUTE, parse_time
from contracts.checking.judging import Outcome, judge_day
from contracts.checking.learning import Count, Lessons
from contracts.checking.runs import RunKey
from contracts.checking.watches import DaySchedule, Sighting, Tolerance, Watch
from tests.contracts.lessons import PUNCTUAL
from tests.feeds import TUESDAY, Feed, tiny


@pytest.fixture(scope="module")
def timetable():
    feed = Feed()
    for number, stop in enumerate("ABCDEFGHIJKLMNOP"):
        feed.stop(stop, 500 * number)
    feed.frequent("ten", "A B C", every=10, hop=20, start="7:00", end="10:00")
    feed.frequent("four", "D E", every=4, start="7:00", end="10:00", both_ways=False)
    feed.trip("shuttle", "headway", "F 7:00, G 7:05").headway("shuttle", "7:00", "10:00", 600)
    feed.trip("first", "pair", "A 12:00, C 12:20").trip("second", "pair", "A 12:03, B 12:10")
    feed.trip("vague", "estimated", "H 8:00, I, J 8:20")
    feed.trip("ring-1", "ring", "K 8:00, L 8:05, M 8:10, L 8:15, K 8:20").trip("ring-2", "ring", "K 8:21, L 8:26")
    for minute in ("00", "10", "15"):
        branch = "M" if minute == "10" else "N"
        feed.trip(f"fork-{minute}", "fork", f"G 14:{minute}, {branch} 14:40", direction_id=0)
    feed.frequent("six", "I J", every=6, start="16:00", end="17:00", both_ways=False)
    feed.frequent("eight", "B D F", every=8, hop=30, start="8:00", end="10:00", both_ways=False)
    feed.frequent("two", "O P", every=2, start="7:00", end="12:00", both_ways=False)
    feed.trip("timed", "headway", "F 6:45, G 6:50")
    return feed.trip("far", "other", "M 20:00, N 20:05").read()


@pytest.fixture
def judge(timetable):
    def judge(*watches, reported=(), lessons=PUNCTUAL):
        cancelled = {RunKey(TUESDAY, trip, parse_time(start)) for trip, start in reported}
        schedule = DaySchedule(timetable, timetable.day(TUESDAY), cancelled, Tolerance())
        return judge_day(schedule, watches, timetable.line_index, lessons)

    return judge


def watch(stop, start, end, line, *times, direction=0, also=()):
    """A bus of some other line shows that the controller was recording."""
    buses = [Sighting(parse_time(time), line, direction) for time in times]
    return Watch(1, stop, (parse_time(start), parse_time(end)), (*buses, *also, Sighting(parse_time(start), "other")))


def suspected(judgement, line=None, least=0):
    return [
        (each.count, *(run.key.trip_id for run in each.runs))
        for each in judgement.suspicions
        if line in (None, each.line_key) and each.chance >= least
    ]


def missing(judgement, least=0.5):
    return sum(count for count, *_trips in suspected(judgement, least=least))


def outcomes(judgement):
    return {key.trip_id: verdict.outcome for key, verdict in judgement.verdicts.items() if "-1-" not in key.trip_id}


def ten(*times, start="7:55", end="8:31", **options):
    """At A, with every bus arriving from C seen on time."""
    arrivals = [Sighting(parse_time(f"8:{minute}0"), "ten", 1) for minute in range(4)]
    return watch("A", start, end, "ten", *times, **{"also": arrivals, **options})


def test_a_run_is_seen_reported_suspected_or_inconclusive(judge):
    judgement = judge(ten("8:02"), reported=[("ten-0-0820", "8:20")])
    assert outcomes(judgement) == {
        "ten-0-0800": Outcome.SEEN,
        "ten-0-0810": Outcome.SUSPECTED,
        "ten-0-0820": Outcome.REPORTED,
        "ten-0-0830": Outcome.EDGE,
    }
    assert (judgement.judged["ten"], judgement.missed["ten"]) == (6, pytest.approx(2, abs=0.1))


def chance_of_the_last_run(judge, left, **options):
    empty = Watch(1, "M", (parse_time("19:45"), parse_time(left)), (), no_bus_passed=True)
    return sum(each.chance for each in judge(empty, **options).suspicions)


def test_the_longer_the_controller_waits_the_surer_it_is(judge):
    soon, later, long_after = (chance_of_the_last_run(judge, left) for left in ("20:02", "20:06", "20:20"))
    assert soon == 0
    assert 0.2 < later < 0.9 < long_after


def test_a_new_site_makes_no_firm_finding_of_one_missing_bus(judge):
    assert chance_of_the_last_run(judge, "20:10", lessons=Lessons()) < 0.3
    assert 0.2 < chance_of_the_last_run(judge, "20:45", lessons=Lessons()) < 0.9


def test_no_finding_is_firm_where_controllers_overlook_one_bus_in_a_hundred(judge):
    careless = replace(PUNCTUAL, overlooked=Count(30, 3000))
    assert 0.6 < chance_of_the_last_run(judge, "20:45", lessons=careless) < 0.8


@pytest.mark.parametrize("times", [("8:16", "8:20"), ("8:21", "8:22"), ("8:07", "8:20")])
def test_a_late_or_early_bus_is_not_a_missing_bus(judge, times):
    judgement = judge(ten("8:00", *times))
    assert not judgement.suspicions
    assert outcomes(judgement)["ten-0-0810"] is Outcome.OFF_TIME


def test_a_bus_of_no_known_line_stands_in_for_one_run_only(judge):
    stranger = Sighting(parse_time("16:07"), None)
    stay = watch("I", "15:55", "16:27", "six", "16:01", "16:13", "16:25", also=[stranger])
    assert suspected(judge(stay)) == [(1, "six-0-1618")]


def test_a_run_seen_elsewhere_is_not_suspected(judge):
    elsewhere = Watch(2, "B", None, (Sighting(parse_time("8:33"), "ten", 0),))
    judgement = judge(ten("8:00", "8:20"), elsewhere)
    assert not judgement.suspicions
    assert outcomes(judgement)["ten-0-0810"] is Outcome.SEEN


def test_a_second_visit_tells_which_run_a_bus_was(judge):
    either = watch("A", "11:50", "12:15", "pair", "12:02", direction=-1)  # they are due at 12:00 and 12:03
    assert suspected(judge(either)) == [(1, "first", "second")]
    assert suspected(judge(either, replace(watch("C", "12:15", "12:30", "pair"), visit=2))) == [(1, "first")]
    assert suspected(judge(either, replace(watch("C", "12:15", "12:30", "pair", "12:21"), visit=2))) == [(1, "second")]


def test_buses_of_a_line_that_a_newer_feed_has_renamed_raise_no_suspicion(judge):
    assert not judge(watch("D", "7:58", "8:09", "old id", "8:01", "8:05")).suspicions


def test_a_run_missed_at_two_visits_is_one_suspicion(judge):
    back = [Sighting(parse_time("8:30"), "ten", 1)]
    judgement = judge(ten("8:00", "8:20"), watch("B", "8:27", "8:36", "ten", also=back))
    assert suspected(judgement, "ten") == [(1, "ten-0-0810")]
    assert [piece["stop_id"] for piece in judgement.suspicions[0].evidence] == ["A", "B"]


def test_a_bus_of_unknown_direction_turns_both_directions_into_a_count(judge):
    judgement = judge(watch("B", "8:27", "8:36", "ten", "8:30", direction=-1))
    assert suspected(judgement, "ten") == [(1, "ten-0-0810", "ten-1-0810")]


def test_a_visit_with_no_record_is_no_evidence(judge):
    assert not judge(Watch(1, "A", (parse_time("8:00"), parse_time("9:00")), ())).verdicts


def test_a_visit_at_which_no_bus_passed_is_evidence_once_the_controller_says_so(judge):
    empty = Watch(1, "M", (parse_time("19:50"), parse_time("20:10")), (), no_bus_passed=True)
    assert suspected(judge(empty)) == [(1, "far")]


def fork(*buses):
    """The 14:10 goes to M. The 14:15, which may come after the visit, goes to N."""
    seen = [Sighting(parse_time(time), "fork", 0, headsign=headsign) for time, headsign in buses]
    return watch("G", "13:58", "14:16", "fork", also=seen)


def test_a_bus_of_one_branch_does_not_stand_in_for_another(judge):
    assert not missing(judge(fork(("14:00", "Stop N"), ("14:14", ""))))
    assert suspected(judge(fork(("14:00", "Stop N"), ("14:14", "Stop N"))), least=0.5) == [(1, "fork-10")]


@pytest.mark.parametrize("headsigns", [("Stop M", "Stop N"), ("Old name", "Old name")])
def test_a_tap_on_the_wrong_branch_raises_no_suspicion(judge, headsigns):
    assert not judge(fork(*zip(("14:00", "14:10"), headsigns, strict=True))).suspicions


@pytest.mark.parametrize("time", ["16:12", "16:14", "16:15"])
def test_a_finding_leaves_out_the_next_run_if_a_bus_fits_only_that_one(judge, time):
    assert suspected(judge(watch("I", "15:58", "16:17", "six", "16:00", time))) == [(1, "six-0-1606")]


def after_a_gap():
    return watch("B", "7:55", "8:30", "eight", "8:08", "8:16", "8:24")


def test_the_runs_that_pass_on_time_after_a_hidden_one_are_seen(judge):
    judgement = judge(after_a_gap())
    assert [each for each in suspected(judgement) if "eight" in each[1]] == [(1, "eight-0-0800")]
    verdicts = [outcomes(judgement)[f"eight-0-08{minute:02}"] for minute in (0, 8, 16, 24)]
    assert verdicts == [Outcome.SUSPECTED, Outcome.SEEN, Outcome.SEEN, Outcome.SEEN]


def test_a_run_seen_after_a_gap_is_not_suspected_for_being_late_further_on(judge):
    judgement = judge(after_a_gap(), watch("D", "8:35", "8:44", "eight"))
    [(count, *trips)] = suspected(judgement, "eight", least=0.5)
    assert (count, "eight-0-0800" in trips) == (1, True)
    assert outcomes(judgement)["eight-0-0808"] is not Outcome.SUSPECTED


def test_a_timed_run_that_was_seen_is_left_out_of_its_lines_headway_count(judge):
    judgement = judge(watch("F", "6:40", "7:28", "headway", "6:45", direction=-1))
    assert {trip for _count, *trips in suspected(judgement) for trip in trips} == {"shuttle"}
    assert missing(judgement) == 2
    assert outcomes(judgement)["timed"] is Outcome.SEEN


def every_two_minutes(*gone):
    minutes = [minute for minute in range(0, 121, 2) if minute not in gone]
    buses = tuple(Sighting(parse_time("8:00:20") + minute * MINUTE, "two", 0) for minute in minutes)
    return Watch(1, "O", (parse_time("8:00"), parse_time("10:01")), buses)


def test_one_bus_missing_among_sixty_is_one_of_the_runs_around_the_gap(judge):
    assert not judge(every_two_minutes()).suspicions
    [(count, *trips)] = suspected(judge(every_two_minutes(60)))
    assert (count, "two-0-0900" in trips, len(trips) > 1) == (1, True, True)


def test_a_long_gap_on_a_very_frequent_line_is_found_and_counted_with_care(judge):
    judgement = judge(every_two_minutes(*range(50, 70)))
    assert 3 <= missing(judgement, least=0.9) <= missing(judgement) <= 10
    assert all(len(trips) <= 6 for _count, *trips in suspected(judgement))


def test_a_spare_bus_long_before_a_gap_does_not_fill_it(judge):
    times = [f"16:{minute:02}" for minute in (0, 1, 7, 13, 19, 25, 31, 37, 49, 55)]
    assert suspected(judge(watch("I", "15:50", "17:10", "six", *times))) == [(1, "six-0-1642")]


@pytest.mark.parametrize("call", [("B", "8:10", {"timepoint": 0}), ("B", "")])
def test_a_time_that_is_approximate_or_not_given_is_checked_with_wider_doubt(call):
    def chance(call, left):
        timetable = tiny().trip("t2", "2", [("A", "8:00"), call, ("C", "8:20")]).read()
        schedule = DaySchedule(timetable, timetable.day(TUESDAY), (), Tolerance())
        return sum(
            each.chance for each in judge_day(schedule, [watch("B", "7:50", left, "2")], {"2"}, PUNCTUAL).suspicions
        )

    assert chance(call, "8:17") < chance(("B", "8:10"), "8:17") - 0.05
    assert chance(call, "8:40") > 0.9


def test_a_run_reported_cancelled_but_seen_is_flagged(judge):
    judgement = judge(ten("8:00", "8:11", "8:20"), reported=[("ten-0-0810", "8:10")])
    assert [each.runs[0].key.trip_id for each in judgement.seen_anyway] == ["ten-0-0810"]
    assert not judgement.suspicions


def test_runs_close_together_are_counted_less_the_reported_cancellations(judge):
    stay = watch("D", "7:52", "8:30", "four", "7:53", "7:57", "8:01", "8:05", "8:17", "8:21", "8:25", "8:29")
    assert missing(judge(stay)) == 2
    for trip, start in [("four-0-0808", "8:08"), ("four-0-0812", "8:12")]:
        assert missing(judge(stay, reported=[(trip, start)])) == 1
    assert not judge(stay, reported=[("four-0-0808", "8:08"), ("four-0-0812", "8:12")]).suspicions


def test_a_headway_is_judged_by_the_fewest_buses_that_must_pass(judge):
    one_bus = watch("F", "7:58", "8:28", "headway", "8:07", direction=-1)  # 23 sure minutes hold two buses
    assert [each.count for each in judge(one_bus).suspicions] == [1]
    assert not judge(one_bus, reported=[("shuttle", "8:10")]).suspicions
    assert not judge(watch("F", "7:58", "8:28", "headway", "8:09", "8:19", direction=-1)).suspicions


def test_no_timing_within_a_headway_makes_a_firm_finding(judge):
    for start in range(parse_time("6:45"), parse_time("8:00"), 850):
        for phase in range(0, 600, 145):
            for delay in (-120, 300):
                times = [parse_time("7:00") + phase + delay + 600 * number for number in range(18)]
                buses = tuple(Sighting(time, "headway") for time in times if start <= time <= start + 1740)
                assert not missing(judge(Watch(1, "F", (start, start + 1740), buses)), least=0.9)


def test_a_loop_is_one_run_however_often_it_calls(judge):
    assert suspected(judge(watch("L", "8:00", "8:21", "ring"))) == [(1, "ring-1")]
    for time in ("8:05", "8:09", "8:15"):
        assert not judge(watch("L", "8:00", "8:21", "ring", time, direction=-1)).suspicions


def test_the_end_of_one_run_and_the_start_of_the_next_are_counted_as_two(judge):
    assert not judge(watch("K", "8:10", "8:35", "ring", "8:20", "8:21", direction=-1)).suspicions
    assert suspected(judge(watch("K", "8:10", "8:35", "ring", "8:21", direction=-1))) == [(1, "ring-1", "ring-2")]
    assert missing(judge(watch("K", "8:10", "8:35", "ring"))) == 2


def test_an_incomplete_count_shows_a_bus_but_not_the_lack_of_one(judge):
    judgement = judge(replace(ten("8:00", "8:20"), count_incomplete=True))
    assert (judgement.suspicions, judgement.judged) == ([], {})
    assert [outcomes(judgement)[f"ten-0-08{tens}0"] for tens in "01"] == [Outcome.SEEN, Outcome.UNCOUNTED]


def test_the_bus_that_brings_the_controller_is_left_out(judge):
    stay = ten("8:10", "8:20", "8:30")
    assert suspected(judge(stay)) == [(1, "ten-0-0800")]
    assert not judge(replace(stay, own_runs=frozenset({("ten-0-0800", parse_time("8:00"))}))).suspicions


def test_a_visit_watches_the_stops_within_sight(judge):
    stay = Watch(1, "A", (parse_time("19:45"), parse_time("20:20")), (), no_bus_passed=True)
    assert not judge(stay).suspicions
    [found] = judge(replace(stay, nearby=("M",))).suspicions
    assert (found.runs[0].key.trip_id, found.evidence[0]["stop_id"]) == ("far", "M")


def test_a_wait_for_a_bus_is_evidence_about_that_line_and_direction(judge):
    hours = parse_time("8:25"), parse_time("8:39")
    wait = Watch(1, "B", hours, (), no_bus_passed=True, waited_for=frozenset({"ten-0-0810"}), is_sample=False)
    assert suspected(judge(wait)) == [(1, "ten-0-0810")]


def test_booked_trips_depot_stops_and_duplicates_are_never_suspected():
    closed, booked = {"pickup_type": 1, "drop_off_type": 1}, {"pickup_type": 2, "drop_off_type": 2}
    feed = tiny().trip("copy", "1", "A 8:00, B 8:05, C 8:10")
    feed.trip("by-phone", "2", [("A", "8:00", booked), ("B", "8:05", booked), ("C", "8:10", booked)])
    timetable = feed.trip("from-depot", "3", [("B", "8:05", closed), ("A", "8:10"), ("C", "8:20")]).read()

    def found(*times, reported=()):
        cancelled = {RunKey(TUESDAY, trip, parse_time("8:00")) for trip in reported}
        schedule = DaySchedule(timetable, timetable.day(TUESDAY), cancelled, Tolerance())
        stay = watch("B", "7:50", "8:30", "1", *times, direction=-1)
        return suspected(judge_day(schedule, [stay], timetable.line_index, PUNCTUAL))

    assert found("8:06") == found(reported=["t1"]) == found(reported=["copy"]) == []
    assert found() in ([(1, "t1")], [(1, "copy")])
