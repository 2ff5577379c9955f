import random
from itertools import accumulate

import pytest
from scipy.stats import binomtest

from contracts.quality.measures.punctuality import Call, Punctuality
from contracts.quality.measures.shares import Share
from contracts.quality.measures.stays import Bus, Service, Standards, measure_stay
from contracts.quality.measures.waits import Waits, waits_during

EVERY_TEN = range(0, 86_400, 600)
OUT, BACK = Service("1", 0), Service("1", 1)


def minutes(*gaps, start=0):
    return [60 * time for time in accumulate(gaps, initial=start)]


def measure(buses, end=60, **schedules):
    calls = {
        service: [Call(time, (f"t{time}", time), True) for time in schedules[name]]
        for name, service in {"out": OUT, "back": BACK}.items()
        if name in schedules
    }
    return dict(measure_stay(calls, buses, 0, 60 * end, Standards(120, 300, 1800)))


def test_one_missing_bus_of_a_ten_minute_line_adds_1_667_minutes():
    waits = waits_during(EVERY_TEN, minutes(10, 20, 10, 10, 10), 0, 3600)
    assert waits.excess_minutes == pytest.approx(1.667, abs=0.0005)


def test_gaps_are_pooled_and_never_span_two_visits():
    first = waits_during(EVERY_TEN, minutes(10, 20, 10), 0, 2400)
    second = waits_during(EVERY_TEN, minutes(10, 10, start=300), 18_000, 20_400)
    assert (first + second).excess_minutes == pytest.approx(1.667, abs=0.0005)
    assert ((first + second).observed.count, (first + second).stays) == (5, 2)


def test_a_stay_under_four_headways_is_not_measurable():
    assert waits_during(EVERY_TEN, minutes(10, 20), 0, 2399).excess_minutes is None
    assert waits_during(EVERY_TEN, minutes(10, 20), 0, 2400).excess_minutes is not None


def test_two_runs_close_together_do_not_pass_for_a_short_headway():
    schedule = minutes(28, 2, 28, 2, 28)
    assert waits_during(schedule, schedule, 20 * 60, 40 * 60) == Waits(short_stays=1)


def test_long_stays_recover_what_simulated_passengers_really_wait():
    """The truth is the mean wait of passengers who arrive steadily, so it owes nothing to the formula."""
    draw, end = random.Random(6), 600 * 30_000
    schedule = range(0, end, 600)
    buses = sorted(time + int(draw.expovariate(1 / 60)) for time in schedule if draw.random() > 0.07)
    waited, position = [], 0
    for arrival in range(0, buses[-1], 61):  # out of step with the timetable
        while buses[position] < arrival:
            position += 1
        waited.append(buses[position] - arrival)
    truth = sum(waited) / len(waited) / 60 - 5

    def measured(stay):
        seen = {}
        for time in buses:
            seen.setdefault(time // stay, []).append(time)
        starts = {number * stay: times for number, times in seen.items()}
        stays = (waits_during(range(at, at + stay + 601, 600), times, at, at + stay) for at, times in starts.items())
        return sum(stays, Waits()).excess_minutes

    assert truth > 0.7
    assert measured(30 * 60) is None
    assert 0.6 * truth < measured(40 * 60) < measured(60 * 60) < truth
    assert measured(240 * 60) == pytest.approx(truth, rel=0.06)


def test_directions_are_measured_apart_and_a_bus_that_did_not_stop_leaves_a_gap():
    buses = [Bus(OUT, time, did_not_stop=time == 1200) for time in minutes(*[10] * 6)]
    buses += [Bus(BACK, time) for time in minutes(*[10] * 5, start=5)]
    found = measure(buses, out=EVERY_TEN, back=range(300, 9000, 600))
    assert found[OUT].waits.excess_minutes == pytest.approx(1.667, abs=0.0005)
    assert found[OUT].did_not_stop == Share(1, 7)
    assert found[BACK].waits.excess_minutes == 0


@pytest.mark.parametrize("vague", [Bus(Service("1", -1), 1200), Bus(OUT, 1200, time_estimated=True)])
def test_a_bus_of_unknown_direction_or_time_spoils_the_gaps(vague):
    buses = [vague, *(Bus(OUT, time) for time in minutes(10, 20, 10, 10, 10))]
    assert measure(buses, out=EVERY_TEN, back=EVERY_TEN)[OUT].waits.excess_minutes is None


def test_punctuality_counts_buses_far_outside_the_tolerance():
    hourly = range(600, 86_400, 3600)
    delays = [-121, -120, 300, 301, 1500]
    buses = [Bus(Service("1", -1), due + delay) for due, delay in zip(hourly, delays, strict=False)]
    buses.append(Bus(OUT, hourly[6] + 3000, (f"t{hourly[6]}", hourly[6])))  # the controller knew which run it was
    assert measure(buses, end=500, out=hourly)[OUT].punctuality == Punctuality(early=1, on_time=2, late=3)


@pytest.mark.parametrize(("count", "sample"), [(0, 5), (19, 20), (20, 20), (950, 1000)])
def test_the_interval_is_wilsons(count, sample):
    share = Share(count, sample)
    assert (share.low, share.high) == pytest.approx(binomtest(count, sample).proportion_ci(method="wilson"), abs=1e-6)
