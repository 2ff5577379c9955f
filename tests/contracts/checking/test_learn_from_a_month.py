"""What a month teaches a new site, and how often its findings are right, where half the buses are five minutes late."""

import numpy as np
import pytest

from agency.lib.clock import MINUTE
from contracts.checking import delays
from contracts.checking.hidden_share import hidden_shares
from contracts.checking.learning import Count, Lessons
from contracts.checking.selective_honesty import selectivity
from contracts.checking.simulation import Delays
from tests.contracts.checking.months import Month


@pytest.fixture(scope="module")
def with_record():
    return Month(record="forged")


@pytest.fixture(scope="module")
def without_record():
    return Month()


@pytest.fixture(scope="module")
def honest():
    return Month(record="forged", hidden=0)


def share_of(month):
    return hidden_shares(month.days, month.weighing, month.learnt.overlooked)


def test_a_forged_record_gives_most_hidden_runs_away(with_record):
    firm = with_record.findings(0.9)
    assert all(map(with_record.is_true, firm))
    assert len(with_record.in_view & {run for each in firm for run in each.keys}) > 0.75 * len(with_record.in_view) > 20


def test_without_a_record_late_buses_make_queries_and_no_false_firm_finding(without_record):
    assert all(map(without_record.is_true, without_record.findings(0.9)))
    assert sum(map(without_record.is_true, without_record.findings(0.2))) >= 5


def test_an_honest_operator_is_not_accused(honest):
    assert not honest.findings(0.9)
    assert share_of(honest)[0]["low"] == 0


def test_the_delays_and_the_records_accuracy_are_learnt(with_record):
    assert delays.quantiles(with_record.learnt.delays.average, [0.5, 0.9]) == pytest.approx([300, 740], rel=0.15)
    assert delays.share_within(with_record.learnt.errors.average, MINUTE) > 0.9
    punctual = Month(delays=Delays(median=MINUTE), days=3).learnt
    assert delays.quantiles(punctual.delays.average, [0.5]) == pytest.approx([65], abs=20)


def test_runs_without_a_trace_get_their_own_share_but_are_no_finding_unless_watched():
    month = Month(record="untraced")
    assert month.learnt.hidden["untraced"] == pytest.approx(0.39, abs=0.12)
    assert month.learnt.hidden["traced"] < 0.005
    firm = month.findings(0.9)
    assert len(firm) > 20
    assert sum(map(month.is_true, firm)) >= 0.95 * len(firm)
    for finding in month.findings(0):
        assert min(due["outside"] for piece in finding.evidence for due in piece["due"] if due["in_question"]) < 0.6


def test_overlooked_buses_are_noticed_and_make_fewer_findings_firm(with_record):
    careless = Month(record="forged", overlooked=0.02)
    assert careless.learnt.overlooked.share == pytest.approx(0.02, abs=0.01)
    assert len(careless.findings(0.9)) < len(with_record.findings(0.9)) / 2


def test_no_bus_overlooked_in_a_few_hundred_still_allows_one_in_a_hundred():
    assert Count(0, 300).highest_share == pytest.approx(1 - 0.05 ** (1 / 300))


def test_late_buses_without_a_record_say_little_of_how_many_are_overlooked(with_record, without_record):
    timed, untimed = (
        each.learnt.lessons.overlooked.of - Lessons().overlooked.of for each in (with_record, without_record)
    )
    assert 0 < untimed < 0.75 * timed


def test_a_line_of_late_buses_may_still_have_one_far_ahead():
    late_line, seconds = np.arange(2000) % 2 == 0, np.random.default_rng(1).normal(0, 1, 2000)
    seconds = np.where(late_line, 600 + 60 * seconds, 300 * seconds)
    mixture = delays.Mixture(30 * delays.USUAL_DELAYS, [(line,) for line in late_line])
    for _step in range(40):
        likelihood = delays.density(seconds, np.zeros(2000), np.full(2000, 15))
        mixture.fit(likelihood, np.zeros(2000), np.ones(2000), buses=2000)
    is_far_ahead = delays.CENTRES <= -5 * MINUTE
    assert mixture.shares_by_the_others()[0] @ is_far_ahead > 0.4 * mixture.average @ is_far_ahead > 0.01


def test_the_interval_holds_the_true_share_and_a_record_narrows_it(with_record, without_record):
    (narrow, by_line), (wide, _by_line) = share_of(with_record), share_of(without_record)
    for share in (narrow, wide):
        assert share["low"] < len(with_record.hidden) / with_record.runs < share["high"]
    assert 0 < narrow["low"] < narrow["high"] < narrow["low"] + wide["high"] - wide["low"]
    assert sum(share["scheduled"] for share in by_line.values()) == narrow["scheduled"] == with_record.runs


def test_an_operator_that_admits_just_what_was_watched_is_found_out(without_record):
    assert selectivity(Month(selective=True, hidden=0.06).days)["is_selective"]
    assert not selectivity(without_record.days)["is_selective"]


def test_visits_for_complaints_and_pins_are_in_neither_measure():
    month = Month(days=1, is_sample=False)
    assert (share_of(month), selectivity(month.days)) == ((None, {}), None)
