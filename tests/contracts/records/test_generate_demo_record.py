import datetime

import numpy as np

from agency.lib.clock import MINUTE
from agency.models import Feed
from agency.signals import demo_ending
from contracts.demo.operator import simulate_operator
from contracts.demo.traffic import assign_vehicles, simulate_traffic
from contracts.models.notices import Answer, Notice
from contracts.models.records import MeasuredMonth, RecordImport, RecordPart, RecordRemark
from contracts.quality.record_summary import record_summary
from tests.contracts.street import NOVEMBER, visit
from tests.feeds import TUESDAY, town


def test_the_demos_buses_lose_time_on_the_way_and_no_vehicle_makes_two_runs_at_once():
    simulated = simulate_traffic(town().read(), TUESDAY)
    day, delay = simulated.day, simulated.delay
    first, last = day.run_calls[:-1], day.run_calls[1:] - 1
    assert np.median(delay[last]) > np.median(delay[first])
    assert 0.05 < (delay > 5 * MINUTE).mean() < 0.3
    vehicles, time = np.array(assign_vehicles(day, delay)), day.call_departure + delay
    assert len(set(vehicles)) < day.run_count / 10
    for vehicle in set(vehicles):
        starts, ends = (np.sort(time[calls][vehicles == vehicle]) for calls in (first, last))
        assert (starts[1:] > ends[:-1]).all()


def test_the_demo_has_a_record_and_an_answered_notice_until_it_ends(network, manager):
    for day in range(1, 31, 2):
        visit("B", "8:00", "10:05", date=NOVEMBER.replace(day=day))
    simulate_operator(NOVEMBER, datetime.date(2026, 12, 1))
    summary = record_summary(NOVEMBER)
    assert 0.94 < summary.tracked.value < 1
    assert min(summary.remarks["untraced"], summary.remarks["cancelled"]) > 0
    page = manager.get("/records/?month=2026-11").text
    assert "Generated" in page
    assert "Measuring the month" not in page
    assert Answer.objects.count() == Notice.objects.get().findings.count() > 0
    demo_ending.send(sender=Feed)
    assert not any(model.objects.exists() for model in (RecordImport, RecordPart, RecordRemark, MeasuredMonth, Notice))
