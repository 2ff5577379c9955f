"""The charges that rest on the operator's record, or on sightings where there is none."""

import datetime
import io
from decimal import Decimal
from functools import partial

import openpyxl
import pytest
from django.utils import timezone

from agency.lib.clock import parse_time
from agency.models import Observation
from contracts.models.records import RecordPart
from contracts.models.statements import Statement
from contracts.notices.sending import send_notice
from contracts.quality.measuring import measure_month
from contracts.statements.issuing import issue
from contracts.statements.wording import charge_lines
from contracts.statements.workbook import workbook
from tests.contracts.decisions.months import confirm, load_record, november, total
from tests.contracts.street import NOVEMBER, hide_a_run, report, visit
from tests.contracts.terms.changes import change

pytestmark = pytest.mark.usefixtures("network")

STARTS = [f"0{hour}{minute}0" for hour in (8, 9) for minute in range(6)]


@pytest.fixture
def record(tmp_path):
    return partial(load_record, tmp_path)


def grounds(name):
    return next(line.grounds for line in charge_lines(november()) if name in line.name)


def test_a_run_turned_short_is_deducted_for_the_part_that_it_left_out_unless_it_is_a_miss_already(record, manager):
    report("2026-11-17,1-0-0900,staff")
    record(dict.fromkeys(STARTS, 1), short=["0830", "0900"])
    change(km_deduction=Decimal(10))
    document = november()
    assert [(run["trip_id"], run["source"]) for run in document["short_runs"]] == [("1-0-0830", "record")]
    assert float(document["km_charge"]["turned_short"]) == pytest.approx(1, rel=0.005)
    assert float(total()) == pytest.approx(150 + 10 * (2 + 1), rel=0.001)
    assert "1-0-0830" in manager.get(f"{issue(NOVEMBER, None).get_absolute_url()}annex/").text


def test_punctuality_is_charged_for_whole_points_by_the_record_and_a_later_one_changes_nothing(record):
    hide_a_run()
    change(punctuality_standard=Decimal("0.9"), punctuality_fine=Decimal(100))
    record({"0800": 1, "0820": 2, "0830": 9})
    charge = november()["punctuality_charge"]
    assert (charge["met"], charge["measured"], charge["count"], charge["amount"]) == (4, 6, 23, "2300.00")
    statement = issue(NOVEMBER, None)
    assert statement.total == 300 + 2300
    by_day = openpyxl.load_workbook(io.BytesIO(workbook(statement)))["Record by day"]
    assert [row[3:] for row in by_day.iter_rows(min_row=2, values_only=True) if row[3]] == [(6, 4)]
    record({"0800": 1, "0820": 2, "0830": 1})
    assert november()["punctuality_charge"] == charge


def test_a_sample_of_sightings_is_charged_by_the_top_of_its_interval():
    report("2026-11-17,1-0-0900,staff")
    change(punctuality_standard=Decimal("0.9"), punctuality_fine=Decimal(100))
    assert (november()["punctuality_charge"]["amount"], grounds("punctuality")) == (
        "0.00",
        "Nothing could be measured this month.",
    )
    for day in (10, 11, 12):
        made = visit("A", "7:50", "8:29", "8:01", "8:16", "8:26", date=f"2026-11-{day}")
        for bus, start in zip(made.observations.order_by("time"), STARTS, strict=False):
            ticked = {"trip_id": f"1-0-{start}", "trip_start": parse_time(f"{start[:2]}:{start[2:]}")}
            Observation.objects.filter(pk=bus.pk).update(**ticked)
    charge = november()["punctuality_charge"]
    assert (charge["met"], charge["measured"], charge["count"]) == (3, 9, 25)  # Wilson's upper limit is 64.58%
    assert "the top of its 95% interval" in grounds("punctuality")


def test_days_that_are_left_out_of_the_record_count_as_not_tracked(record, monkeypatch, manager):
    monkeypatch.setattr(timezone, "now", lambda: datetime.datetime(2026, 11, 3, 20, tzinfo=datetime.UTC))
    report("2026-11-01,1-0-0900,staff")
    change(tracked_share=Decimal("0.5"), tracking_fine=Decimal(10))
    record(dict.fromkeys(STARTS, 1), date="2026-11-02")
    charge = november()["tracking_charge"]
    assert (charge["met"], charge["measured"], charge["days_without_record"]) == (12, 25 + 26, 1)
    assert (charge["count"], charge["runs_left_out"]) == (26, 1)  # the other operator sent nothing of its coach
    assert [(day["claimed"], day["tracked"]) for day in november()["record_days"]] == [(25, 0), (26, 12)]
    page = manager.get("/statements/2026-11/").text
    assert "No record came in time for 1 day" in page
    assert "1 run that the record leaves out counts as not tracked" in page
    report("2026-11-02,coach,staff")
    assert november()["tracking_charge"]["runs_left_out"] == 0

    RecordPart.objects.update(source="polled")  # the silence may be Stopcheck's own
    monkeypatch.setattr("contracts.quality.charges.measure_month", lambda month: None)
    assert november()["tracking_charge"]["days_without_record"] == 0


def test_days_that_were_not_over_when_the_statement_went_out_cost_no_tracking_penalty(record):
    report("2026-11-01,coach,staff")
    change(tracked_share=Decimal("0.4"), tracking_fine=Decimal(10))
    record(dict.fromkeys(STARTS, 1), date="2026-11-01")
    issue(NOVEMBER, None)
    assert november()["tracking_charge"]["days_without_record"] == 29
    sent = datetime.datetime(2026, 11, 2, 12, tzinfo=datetime.UTC)
    RecordPart.objects.update(received_at=sent)
    Statement.objects.update(issued_at=sent)
    charge = november()["tracking_charge"]
    assert (charge["met"], charge["measured"], charge["amount"]) == (12, 25, "0.00")


def test_a_record_that_comes_after_the_notice_is_shown_as_an_answer_and_clears_nothing(record, manager):
    finding = hide_a_run()[1]
    send_notice(NOVEMBER, None)
    confirm(finding)
    record({"0800": 1, "0810": 25, "0820": 2})
    assert total() == 10_300
    measure_month(NOVEMBER)
    assert "A record that came after the notice" in manager.get(finding.get_absolute_url()).text
    assert november()["hidden"][0]["response"]["later_times"]
