import datetime
import io

import openpyxl
import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from agency.core.roles import Role
from agency.lib.clock import parse_time
from agency.models import Line, Stop, Visit
from agency.network.importing import import_feed
from routing.coverage.preparing import prepare_report
from routing.coverage.report import HourCount, Report
from routing.models import PlanningSettings
from routing.plans.load_checks import history_before
from tests.feeds import Feed, town
from tests.routing.stored_plans import MONDAY_NOON, open_site

MONDAY = MONDAY_NOON.date()


def ago(days):
    return MONDAY - datetime.timedelta(days=days)


def visit(days, stop, lines, at="9:10", **fields):
    start = parse_time(at)
    stop = Stop.objects.get(gtfs_id=stop)
    row = Visit.objects.create(date=ago(days), stop=stop, start=start, end=start + 1800, **fields)
    row.lines.set(Line.objects.filter(gtfs_id__in=list(lines)))


@pytest.fixture
def site(db, tmp_path, monkeypatch):
    open_site(tmp_path, monkeypatch)


@pytest.fixture
def visits(site):
    visit(21, "S4", "2")
    visit(7, "W4", "1", status=Visit.Status.MADE, actual_start=parse_time("10:01"))
    visit(1, "E3", "14", at="24:20")
    visit(2, "N4", "")
    visit(3, "NW", "3", status=Visit.Status.SKIPPED)
    visit(3, "SE", "3", status=Visit.Status.WITHDRAWN)
    visit(-1, "SW", "3")


def test_history_is_the_earlier_visits_that_were_not_skipped_or_withdrawn(visits):
    history = history_before(MONDAY)
    assert history.checks == {"S4": ago(21), "W4": ago(7), "E3": ago(1)}
    assert history.stops == {**history.checks, "N4": ago(2)}
    assert history.lines == {"2": ago(21), "1": ago(1), "4": ago(1)}
    assert history.began == ago(21)


def test_a_check_covers_its_stop_and_the_incompatible_ones(visits):
    report = Report()
    days = {own.stop.gtfs_id: own.days_since_covered for own in report.stops if own.last_covered}
    assert days == {"S4": 21, "S3": 21, "W4": 7, "W3": 7, "E2": 1, "E3": 1, "E4": 1, "F1": 1}
    assert (report.stops_covered, report.stops_in_scope) == (6, 24)


def test_lines_come_longest_wait_first(visits):
    lines = [(own.line.gtfs_id, own.days_since_checked, own.days_checked) for own in Report().lines]
    assert lines == [("3", None, 0), ("2", 21, 1), ("1", 1, 2), ("4", 1, 1)]


def test_checks_go_by_the_clock_hour_in_which_they_really_began(visits):
    assert Report().hours == [HourCount(0, 0, 1), HourCount(0, 9, 1), HourCount(0, 10, 1)]
    assert Report(weeks=1).hours == [HourCount(0, 0, 1)]


def test_the_trend_is_what_the_report_said_on_each_day(visits):
    trend = Report().trend
    assert [day.date for day in trend] == [ago(days) for days in range(21, -1, -1)]
    for day in trend[-9:]:
        then = Report(day.date)
        assert (day.stops_covered, day.lines_checked) == (then.stops_covered, then.lines_checked)
    assert [day.stops_covered for day in trend[-3:]] == [4, 6, 6]
    assert Report(weeks=1).trend == trend[-7:]


def test_an_expired_feed_is_reported_up_to_its_last_visit(visits, monkeypatch):
    monkeypatch.setattr("django.utils.timezone.now", lambda: MONDAY_NOON + datetime.timedelta(days=4000))
    assert Report().date == ago(-1)


def test_the_page_shows_the_bands_with_queries_that_do_not_grow(visits, signed_in):
    client = signed_in(Role.MANAGER)
    bands = client.get("/coverage/").context["map"]["bands"]
    assert [(band["label"], band["stops"]) for band in bands] == [
        ("0 to 2 days", 4),
        ("3 to 9 days", 2),
        ("10 to 19 days", 0),
        ("20 days or more", 2),
        ("Never", 16),
    ]
    counts = []
    for more_days in ((), range(30, 60)):
        for days in more_days:
            visit(days, "X", "12")
        prepare_report()
        with CaptureQueriesContext(connection) as queries:
            client.get("/coverage/")
        counts.append(len(queries))
    assert counts[0] == counts[1]


@pytest.mark.parametrize("period", [1, 2, 365])
def test_every_stop_has_a_band_whatever_the_target_period(visits, signed_in, period):
    PlanningSettings(neglect_days=period).save()
    assert sum(band["stops"] for band in signed_in(Role.PLANNER).get("/coverage/").context["map"]["bands"]) == 24


@pytest.mark.parametrize("date", ["soon", "0001-01-01", "9999-12-31"])
def test_a_bad_date_is_refused_and_kept(site, signed_in, api, date):
    response = signed_in(Role.PLANNER).get("/coverage/", {"date": date})
    assert list(response.context["form"].errors) == ["date"]
    assert f'value="{date}"' in response.text
    assert api(Role.PLANNER).get("/api/v1/coverage/", {"date": date}).status_code == 400


def test_a_site_without_a_feed_says_so(db, signed_in, api):
    assert "Nothing to cover" in signed_in(Role.PLANNER).get("/coverage/").text
    assert api(Role.PLANNER).get("/api/v1/coverage/").json()["stops_in_scope"] == 0


def test_controllers_cannot_read_coverage(site, signed_in, api):
    assert signed_in(Role.CONTROLLER).get("/coverage/").status_code == 403
    assert api(Role.CONTROLLER).get("/api/v1/coverage/stops/").status_code == 403


def test_the_api_gives_the_figures_the_stops_and_the_lines(visits, api):
    client = api(Role.COMPLAINTS)
    summary = client.get("/api/v1/coverage/", {"date": ago(-1)}).json()
    assert (summary["lines_checked"], summary["lines_in_scope"], summary["checks"], summary["skipped"]) == (3, 4, 4, 1)
    stops = {stop["id"]: stop for stop in client.get("/api/v1/coverage/stops/").json()["results"]}
    assert (stops["W3"]["last_covered"], stops["W3"]["last_visited"]) == (str(ago(7)), None)
    assert [line["id"] for line in client.get("/api/v1/coverage/lines/").json()["results"]] == ["3", "2", "1", "4"]


@pytest.fixture
def runs(site):
    """Yesterday a visit watched line 1's run of 10:00, and an unreported one the infrequent line 9's of 10:30."""
    for stop, line, start, status in (("W4", "1", "10:00", "made"), ("N4", "9", "10:30", "planned")):
        time = parse_time(start)
        run = {"line": {"id": line}, "trip_id": line, "trip_start": time, "day": 0, "time": time}
        visit(1, stop, [line] if line == "1" else [], at=start, status=status, expected=[run])
    Visit.objects.update(start=parse_time("9:50"))


def test_the_page_tells_made_visits_from_unreported_ones_and_names_the_hours_out_of_reach(runs, signed_in):
    client = signed_in(Role.MANAGER)
    page = client.get("/coverage/").text
    assert "1 in made visits, 1 in unreported ones" in page
    assert "Every day: 06:00–09:00, 15:00–22:00" in page
    village_line = 'title="Scheduled: 4. Watched in made visits: 0. In unreported visits: 1.">{}</td>'
    assert village_line.format("25%") in page
    assert village_line.format("0%") in client.get("/coverage/", {"visits": "made"}).text


def test_the_api_gives_runs_by_line_and_band_for_infrequent_lines_too(runs, api):
    client = api(Role.MANAGER)
    summary = client.get("/api/v1/coverage/").json()
    assert (summary["lines_in_scope"], summary["all_lines_in_scope"], summary["all_lines_checked"]) == (4, 5, 2)
    assert summary["visits"] == {"made": 1, "unreported": 1, "skipped": 0}
    assert (summary["runs_since"], summary["runs"]["watched"]) == (str(ago(1)), 2)
    assert summary["out_of_reach"][0] == {"weekdays": list(range(7)), "start": "06:00:00", "end": "09:00:00"}
    village = client.get("/api/v1/coverage/runs/").json()["results"][-1]
    assert (village["id"], village["frequent"], village["last_checked"]) == ("9", False, str(ago(1)))
    tally = {"scheduled": 4, "watched": 1, "made": 0, "unreported": 1, "out_of_reach": 0, "share": 0.25}
    assert {"hour": 10, "runs": tally} in village["bands"]


def test_the_exports_hold_the_same_figures_and_names_stay_text(runs, signed_in):
    Line.objects.filter(gtfs_id="9").update(short_name="=9")
    client = signed_in(Role.PLANNER)
    assert f"{ago(1)},{MONDAY},9,'=9,10:00:00,12:00:00,4,1,0,1,0,25.0%" in client.get("/coverage/runs.csv").text
    book = openpyxl.load_workbook(io.BytesIO(client.get("/coverage/coverage.xlsx").content))
    assert {sheet.title: sheet.max_row - 1 for sheet in book} == {
        "runs": 39,
        "lines": 5,
        "stops": 24,
        "out_of_reach": 14,
    }
    assert client.get("/coverage/runs.csv", {"date": "soon"}).url == "/coverage/?date=soon"


def test_a_prepared_page_reads_no_timetable(runs, signed_in, monkeypatch):
    prepare_report()
    monkeypatch.delattr("agency.network.feeds._load_timetable")
    assert signed_in(Role.PLANNER).get("/coverage/", {"date": ago(1)}).context["report"].stops_in_scope == 24


def test_a_town_with_hourly_buses_has_its_lines_and_stops(db, tmp_path, monkeypatch):
    open_site(
        tmp_path, monkeypatch, Feed().stop("A").stop("B", 3000).frequent("1", "A B", every=60, hop=15, both_ways=False)
    )
    visit(1, "A", "1")
    report = Report()
    assert (report.lines_in_scope, report.all_lines_checked, report.stops_covered, report.stops_in_scope) == (
        0,
        1,
        1,
        2,
    )


def test_checks_follow_stops_and_lines_into_a_feed_with_other_ids(visits, tmp_path):
    def figures():
        report = Report()
        stops = {own.stop.name: own.days_since_covered for own in report.stops}
        return stops, {own.line.name: (own.last_checked, own.days_checked) for own in report.all_lines}, report.trend

    before, feed = figures(), town()
    swaps = {"stop_id": {"W4": "N4", "N4": "W4"}, "route_id": {"1": "3", "3": "1"}}
    for row in (row for rows in feed.rows.values() for row in rows):
        row |= {column: swap.get(row[column], row[column]) for column, swap in swaps.items() if column in row}
    import_feed(feed.write(tmp_path))
    assert figures() == before
