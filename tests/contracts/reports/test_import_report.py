import datetime

import pytest
from django.core.management import CommandError

from agency.models import FeedOverride, Operator
from contracts.core.months import days_of
from contracts.findings.refresh import month_tallies
from contracts.models.contract import Contract
from contracts.models.reports import Report
from contracts.reports.store import cancellations, rematch, withdraw
from tests.contracts.street import NOVEMBER, report, two_operators
from tests.feeds import TUESDAY, tiny

DECEMBER = datetime.date(2026, 12, 1)

pytestmark = pytest.mark.usefixtures("network")


def in_force(month=NOVEMBER):
    return sorted(key.trip_id for key in cancellations(days_of(month)))


def test_the_command_lists_each_run_once_and_warns_of_the_rest(run):
    Operator.objects.filter(gtfs_id="rival").update(in_contract=False)
    rows = ["2026-11-18,night", "2026-11-17,1-0-0800", "2026-11-17,1-0-0800", "2026-11-17,ghost", "2026-11-17,coach"]
    answer = run("\n".join(["date,trip_id", *rows]))
    assert answer["cancelled"] == [["2026-11-17", "1-0-0800", "08:00:00"], ["2026-11-18", "night", "24:30:00"]]
    assert [warning.partition(" (")[0] for warning in answer["warnings"]] == [
        f"report.csv, line {n}" for n in (4, 5, 6)
    ]
    assert in_force() == ["1-0-0800", "night"]


def test_a_dry_run_and_a_file_that_matches_nothing_store_nothing(run):
    assert run("date,trip_id\n2026-11-17,night", "--dry-run")["cancelled"]
    assert "changes nothing" in run("date,trip_id\n2026-11-17,ghost")["warnings"][-1]
    assert not Report.objects.exists()


def test_an_ambiguous_date_names_the_flag_that_settles_it(run):
    with pytest.raises(CommandError, match="--date-order dmy"):
        run("date,trip_id\n03/04/2026,night")
    assert run("date,trip_id\n03/04/2026,night", "--date-order=dmy")["cancelled"][0][0] == "2026-04-03"


def test_the_same_file_again_changes_nothing_even_after_a_correction(run):
    first = run("date,trip_id\n2026-11-17,night")
    run("date,trip_id\n2026-11-17,1-0-0800")
    assert run("date,trip_id\n2026-11-17,night") == first
    assert (Report.objects.count(), in_force()) == (2, ["1-0-0800"])


def test_a_correction_replaces_only_its_own_months_and_operators():
    report("2026-11-17,1-0-0800", "2026-11-17,coach", "2026-12-08,1-0-0810")
    correction = report("2026-11-20,1-0-0900")
    assert (in_force(), in_force(DECEMBER)) == (["1-0-0900", "coach"], ["1-0-0810"])
    withdraw(correction)
    assert in_force() == ["1-0-0800", "coach"]


@pytest.mark.parametrize("night_row", ["2026-12-01,1,00:30,0", "2026-11-30,1,24:30,0"])
def test_the_night_before_a_month_adds_to_the_earlier_report(night_row):
    report("2026-11-17,1-0-0800")
    report(night_row, "2026-12-02,1,8:10,0", "2026-12-03,1,8:20,0", header="date,line,departure_time,direction")
    assert (in_force(), in_force(DECEMBER)) == (["1-0-0800", "night"], ["1-0-0810", "1-0-0820"])


def test_a_report_confined_to_a_month_leaves_the_others_alone():
    report("2026-11-17,1-0-0800")
    report("2026-11-03,1-0-0900", "2026-12-08,1-0-0810", month=DECEMBER)
    assert (in_force(), in_force(DECEMBER)) == (["1-0-0800"], ["1-0-0810"])


def test_an_empty_report_for_a_month_says_that_nothing_was_cancelled():
    report("2026-11-17,1-0-0800")
    report(month=NOVEMBER, operator_id="op")
    tallies = month_tallies(2026, 11)
    assert (tallies["1"].scheduled, tallies["1"].reported, tallies["7"].reported) == (25 * 30, 0, None)


def test_rows_follow_the_feed_in_force_on_their_date(load):
    newer = load(tiny())
    report("2026-11-17,t1", "2026-11-18,t1", "2026-11-18,night")
    assert in_force() == ["night"]
    FeedOverride.objects.create(feed=newer, first_date=TUESDAY, last_date=TUESDAY)
    assert month_tallies(2026, 11)["1"].reported == 2
    assert in_force() == ["night", "t1"]


def test_a_correction_replaces_the_whole_month_of_an_operator_whose_id_changed_in_it(load):
    winter = two_operators()
    for row in (*winter.rows["agency.txt"], *winter.rows["routes.txt"]):
        row["agency_id"] += "-winter"
    FeedOverride.objects.create(feed=load(winter), first_date=TUESDAY, last_date=TUESDAY)
    report("2026-11-17,coach")
    report("2026-11-17,1-0-0800", "2026-11-18,night")
    corrected = report("2026-11-18,night")
    assert in_force() == ["coach", "night"]
    assert {period.operator_id for period in corrected.periods.all()} == {"op", "op-winter"}


def test_a_row_just_after_the_months_end_leaves_the_next_month_alone():
    report("2026-12-08,1-0-0810")
    report("2026-11-17,1,8:00,0", "2026-12-01,1,00:30,0", header="date,line,departure_time,direction")
    assert (in_force(), in_force(DECEMBER)) == (["1-0-0800", "night"], ["1-0-0810"])


def test_the_command_names_the_flags_to_add_and_remembers_them(run):
    november = "Tag,Fahrt,Stato\n2026-11-17,night,Weg\n2026-11-17,1-0-0800,Operated"
    with pytest.raises(CommandError, match=r"(?s)“Tag”, “Fahrt”.*--column Tag=KEY"):
        run(november)
    columns = ["--column", "Tag=date", "--column", "Fahrt=trip"]
    with pytest.raises(CommandError, match="--word status:Weg=MEANING"):
        run(november, *columns)
    run(november, *columns, "--word", "status:Weg=cancelled", "--dry-run")
    with pytest.raises(CommandError):
        run(november)
    run(november, *columns, "--word", "status:Weg=cancelled")
    assert run(november.replace("-11-", "-12-"))["cancelled"] == [["2026-12-17", "night", "24:30:00"]]


def test_a_stored_report_keeps_its_reading_when_a_word_is_given_another_meaning(run, load):
    text = "date,trip_id,status\n2026-11-17,night,Weg\n2026-11-17,1-0-0800,Operated"
    run(text, "--word", "status:Weg=cancelled")
    run(text.replace("-11-", "-12-"), "--word", "status:Weg=ran")
    Report.objects.update(basis="of another feed")
    rematch(NOVEMBER)
    assert (in_force(), in_force(DECEMBER)) == (["night"], [])


def test_causes_come_with_their_runs_and_an_unknown_one_only_warns(run):
    answer = run("date,trip_id,Cancellation reason,Depot\n2026-11-18,night,Guasto,A\n2026-11-17,night,Aliens,B")
    assert answer["causes"] == ["", "mechanical"]
    assert all(any(word in warning for warning in answer["warnings"]) for word in ("Aliens", "Depot"))


def test_runs_that_a_table_leaves_out_are_cancelled_only_if_the_user_says_so(run):
    trips = [f"1-{way}-{hour:02d}{minute}0" for way in (0, 1) for hour in (8, 9) for minute in range(6)]
    table = "service_date,trip_id_performed,trip_id_scheduled\n" + "".join(f"2026-11-17,p,{it}\n" for it in trips)
    answer = run(table)
    assert answer["cancelled"] == []
    assert "leaves out 1 scheduled run." in answer["warnings"][0]
    assert run(table, "--unlisted=cancelled")["cancelled"] == [["2026-11-17", "night", "24:30:00"]]
    assert in_force() == ["night"]


def test_the_contracts_line_is_followed_to_its_new_id(load):
    contract = Contract.load()
    contract.name_lines(["1"])
    contract.save()
    renumbered = two_operators()
    for row in (*renumbered.rows["routes.txt"], *renumbered.rows["trips.txt"]):
        row["route_id"] = {"1": "7", "7": "1"}[row["route_id"]]
    FeedOverride.objects.create(feed=load(renumbered), first_date=TUESDAY, last_date=TUESDAY)
    report("2026-11-17,night", "2026-11-17,coach", "2026-11-18,night", "2026-11-18,coach")
    assert in_force() == ["night", "night"]
