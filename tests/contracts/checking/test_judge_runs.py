import random

import pytest

from agency.lib.clock import MINUTE, parse_time
from contracts.checking.judging import Outcome, judge_day
from contracts.checking.runs import RunKey
from contracts.checking.watches import DaySchedule, Sighting, Tolerance, Watch
from tests.contracts.lessons import PUNCTUAL
from tests.feeds import TUESDAY, Feed


@pytest.fixture(scope="module")
def timetable():
    feed = Feed()
    for number, stop in enumerate("ABCDEFGHIJKLMN"):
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
    feed.trip("timed", "headway", "F 6:45, G 6:50")
    return feed.trip("far", "other", "M 20:00, N 20:05").read()


@pytest.fixture
def judge(timetable):
    def judge(*watches, reported=()):
        cancelled = {RunKey(TUESDAY, trip, parse_time(start)) for trip, start in reported}
        schedule = DaySchedule(timetable, timetable.day(TUESDAY), cancelled, Tolerance())
        return judge_day(schedule, watches, timetable.line_index, PUNCTUAL)

    return judge


def watch(stop, start, end, line, *times, direction=0, also=()):
    """A bus of some other line shows that the controller was recording."""
    buses = [Sighting(parse_time(time), line, direction) for time in times]
    return Watch(1, stop, (parse_time(start), parse_time(end)), (*buses, *also, Sighting(parse_time(start), "other")))


def suspected(judgement):
    return [(each.count, *(run.key.trip_id for run in each.runs)) for each in judgement.suspicions]


def outcomes(judgement):
    return {key.trip_id: verdict.outcome for key, verdict in judgement.verdicts.items() if "-1-" not in key.trip_id}


def ten(*times, start="7:58", end="8:32", **options):
    """At A, with every bus arriving from C seen on time."""
    arrivals = [Sighting(parse_time(f"8:{minute}0"), "ten", 1) for minute in range(4)]
    return watch("A", start, end, "ten", *times, **{"also": arrivals, **options})


def test_a_run_is_seen_reported_suspected_or_inconclusive(judge):
    judgement = judge(ten("8:05"), reported=[("ten-0-0820", "8:20")])
    assert outcomes(judgement) == {
        "ten-0-0800": Outcome.SEEN,
        "ten-0-0810": Outcome.SUSPECTED,
        "ten-0-0820": Outcome.REPORTED,
        "ten-0-0830": Outcome.EDGE,
    }
    assert (judgement.judged["ten"], judgement.missed["ten"]) == (6, 2)


@pytest.mark.parametrize(("end", "count"), [("8:15:00", 1), ("8:14:59", 0)])
def test_the_whole_window_must_lie_inside_the_visit(judge, end, count):
    assert len(judge(ten("8:00", end=end)).suspicions) == count


@pytest.mark.parametrize("times", [("8:16", "8:20"), ("8:21", "8:22"), ("8:07", "8:20")])
def test_a_late_or_early_bus_is_not_a_missing_bus(judge, times):
    judgement = judge(ten("8:00", *times))
    assert not judgement.suspicions
    assert outcomes(judgement)["ten-0-0810"] is Outcome.OFF_TIME


def test_a_bus_of_no_known_line_casts_doubt_on_one_run_only(judge):
    stranger = Sighting(parse_time("8:11"), None)
    judgement = judge(watch("D", "7:58", "8:05", "four", "8:00"), watch("H", "7:50", "8:10", "none", also=[stranger]))
    assert suspected(judgement) == [(1, "vague")]
    stranger = Sighting(parse_time("8:01"), None)
    assert not judge(watch("H", "7:50", "8:10", "none", also=[stranger])).suspicions


def test_a_run_seen_elsewhere_is_not_suspected(judge):
    elsewhere = Watch(2, "B", None, (Sighting(parse_time("8:33"), "ten", 0),))
    judgement = judge(ten("8:00", "8:20"), elsewhere)
    assert not judgement.suspicions
    assert outcomes(judgement)["ten-0-0810"] is Outcome.SEEN


def test_a_bus_that_may_be_another_run_does_not_clear_one_that_is_missing_elsewhere(judge):
    either = watch("A", "11:58", "12:05", "pair", "12:02", direction=-1)  # "second" is due at 12:03
    assert outcomes(judge(either))["first"] is Outcome.PRESUMED
    judgement = judge(either, watch("C", "12:15", "12:30", "pair"))
    assert suspected(judgement) == [(1, "first")]
    assert outcomes(judgement)["first"] is Outcome.SUSPECTED


def test_buses_of_a_line_that_a_newer_feed_has_renamed_raise_no_suspicion(judge):
    assert not judge(watch("D", "7:58", "8:09", "old id", "8:01", "8:05")).suspicions


def test_a_run_missed_at_two_visits_is_one_suspicion(judge):
    back = [Sighting(parse_time("8:30"), "ten", 1)]
    judgement = judge(ten("8:00", "8:20"), watch("B", "8:27", "8:36", "ten", also=back))
    assert suspected(judgement) == [(1, "ten-0-0810")]
    assert [piece["stop_id"] for piece in judgement.suspicions[0].evidence] == ["A", "B"]


def test_a_bus_of_unknown_direction_turns_both_directions_into_a_count(judge):
    judgement = judge(watch("B", "8:27", "8:36", "ten", "8:30", direction=-1))
    assert [(each.count, len(each.runs)) for each in judgement.suspicions] == [(1, 2)]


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
    assert not judge(fork(("14:00", "Stop N"), ("14:14", ""))).suspicions
    assert suspected(judge(fork(("14:00", "Stop N"), ("14:14", "Stop N")))) == [(1, "fork-10")]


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
    assert [each for each in suspected(judgement) if "eight" in each[1]] == [(1, "eight-0-0800")]
    assert outcomes(judgement)["eight-0-0808"] is Outcome.SEEN


def test_a_timed_run_that_was_seen_is_left_out_of_its_lines_headway_count(judge):
    judgement = judge(watch("F", "6:40", "7:28", "headway", "6:45", direction=-1))
    assert [(count, set(trips)) for count, *trips in suspected(judgement)] == [(2, {"shuttle"})]
    assert outcomes(judgement)["timed"] is Outcome.SEEN


def test_a_run_with_a_bus_in_a_window_of_its_own_is_in_no_finding(judge):
    """Only findings are fined. Buses go missing, and run early or late, at random."""
    chance, starts, findings = random.Random(1), range(parse_time("8:00"), parse_time("10:00"), 8 * MINUTE), 0
    for _day in range(150):
        running, watches, seen = [start for start in starts if chance.random() < 0.75], [], set()
        for visit, stop in enumerate("BDF"):
            hop = 30 * MINUTE * visit
            arrived = parse_time("7:55") + hop + chance.randrange(30 * MINUTE)
            left = arrived + chance.randrange(10 * MINUTE, 60 * MINUTE)
            passing = [
                start + hop + chance.choice([0, chance.randrange(-4 * MINUTE, 12 * MINUTE)]) for start in running
            ]
            times = [time for time in passing if arrived <= time <= left]
            watches.append(Watch(visit, stop, (arrived, left), tuple(Sighting(time, "eight", 0) for time in times)))
            seen |= {start for start in starts for time in times if -2 * MINUTE <= time - hop - start <= 5 * MINUTE}
        judgement = judge(*watches, reported=[("eight-0-0824", "8:24")] * chance.randrange(2))
        named = {run.key.start for each in judgement.suspicions for run in each.runs if run.line_id == "eight"}
        ours = {key.start: each.outcome for key, each in judgement.verdicts.items() if each.run.line_id == "eight"}
        assert not named & seen
        assert all(ours[start] is Outcome.SEEN for start in seen - {parse_time("8:24")})
        findings += len(named)
    assert findings > 100


def test_a_spare_bus_long_before_a_gap_does_not_fill_it(judge):
    stay = watch("I", "15:57", "16:23", "six", "16:00", "16:01", "16:07", "16:12")
    assert suspected(judge(stay)) == [(1, "six-0-1618")]


def test_an_estimated_time_is_never_suspected(judge):
    assert outcomes(judge(watch("I", "7:50", "8:30", "estimated"))) == {"vague": Outcome.ESTIMATED}


def test_a_run_reported_cancelled_but_seen_is_flagged(judge):
    judgement = judge(ten("8:00", "8:11", "8:20"), reported=[("ten-0-0810", "8:10")])
    assert [each.runs[0].key.trip_id for each in judgement.seen_anyway] == ["ten-0-0810"]
    assert not judgement.suspicions


def test_overlapping_windows_are_counted_less_the_reported_cancellations(judge):
    stay = watch("D", "7:58", "8:17", "four", "8:02", "8:10")  # four whole windows, 8:00 to 8:12
    assert [each.count for each in judge(stay).suspicions] == [2]
    for trip, start in [("four-0-0800", "8:00"), ("four-0-0812", "8:12")]:
        assert [each.count for each in judge(stay, reported=[(trip, start)]).suspicions] == [1]
    assert not judge(stay, reported=[("four-0-0800", "8:00"), ("four-0-0804", "8:04")]).suspicions


def test_a_headway_is_judged_by_the_fewest_buses_that_must_pass(judge):
    one_bus = watch("F", "7:58", "8:28", "headway", "8:07", direction=-1)  # 23 sure minutes hold two buses
    assert [each.count for each in judge(one_bus).suspicions] == [1]
    assert not judge(one_bus, reported=[("shuttle", "8:10")]).suspicions
    assert not judge(watch("F", "7:58", "8:28", "headway", "8:09", "8:19", direction=-1)).suspicions


def test_no_timing_within_a_headway_is_suspected(judge):
    for start in range(parse_time("6:45"), parse_time("8:00"), 170):
        for phase in range(0, 600, 45):
            for delay in (-120, 300):
                times = [parse_time("7:00") + phase + delay + 600 * number for number in range(18)]
                buses = tuple(Sighting(time, "headway") for time in times if start <= time <= start + 1740)
                assert not judge(Watch(1, "F", (start, start + 1740), buses)).suspicions


def test_a_loop_is_one_run_however_often_it_calls(judge):
    assert suspected(judge(watch("L", "8:00", "8:21", "ring"))) == [(1, "ring-1")]
    assert not judge(watch("L", "8:00", "8:21", "ring", "8:15", direction=-1)).suspicions


def test_the_end_of_one_run_and_the_start_of_the_next_are_counted_as_two(judge):
    assert not judge(watch("K", "8:10", "8:30", "ring", "8:20", "8:21", direction=-1)).suspicions
    assert suspected(judge(watch("K", "8:10", "8:30", "ring", "8:21", direction=-1))) == [(1, "ring-1", "ring-2")]
    assert suspected(judge(watch("K", "8:10", "8:30", "ring"))) == [(2, "ring-1", "ring-2")]
