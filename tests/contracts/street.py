"""A small network, and short ways to say what was reported and seen on it."""

import datetime

from agency.lib.clock import parse_time
from agency.models import Controller, Line, Observation, Stop, Visit
from agency.spreadsheets import Choices
from contracts.findings.refresh import check_month
from contracts.models.findings import Finding
from contracts.reports.preview import read_report
from contracts.reports.store import accept, keep
from tests.contracts.lessons import keep_time
from tests.feeds import TUESDAY, Feed

NOVEMBER = datetime.date(2026, 11, 1)


def two_operators():
    """Line 1 leaves A for C, and C for Z across the road, every 10 minutes from 8:00 to 9:50. Line 7 is another's."""
    feed = Feed().stop("A", 0).stop("B", 1000).stop("C", 2000).stop("Z", 0, 20)
    feed.row("agency.txt", agency_id="rival", agency_name="Rival Coaches", agency_timezone="Europe/Rome")
    hours = {"every": 10, "hop": 5, "start": "8:00", "end": "10:00"}
    feed.frequent("1", "A B C", **hours)
    for call in feed.rows["stop_times.txt"]:
        if call["trip_id"].startswith("1-1-") and call["stop_id"] == "A":
            call["stop_id"] = "Z"
    feed.trip("night", "1", "A 24:30, B 24:35, C 24:40", direction_id=0)
    return feed.line("7", agency_id="rival").trip("coach", "7", "A 12:00, C 12:10")


def report(*rows, header="date,trip_id,cause", name="report.csv", **options):
    stored = keep(read_report("\n".join([header, *rows]).encode(), name, Choices(), **options))
    accept(stored)
    return stored


def visit(stop, start, end, *times, date=TUESDAY, status=Visit.Status.MADE):
    """A visit at which buses of line 1 passed towards C, in a city that has learnt that its buses keep time."""
    keep_time()
    controller, _ = Controller.objects.get_or_create(name="Controller 1")
    made = Visit.objects.create(
        date=date,
        stop=Stop.objects.get(gtfs_id=stop),
        controller=controller,
        status=status,
        start=parse_time(start),
        end=parse_time(end),
        actual_start=parse_time(start),
        actual_end=parse_time(end),
    )
    for time in times:
        tap(made, time)
    return made


def tap(made, time):
    return Observation.objects.create(
        visit=made, time=parse_time(time), line=Line.objects.get(gtfs_id="1"), direction=0
    )


def hide_a_run():
    """The 8:10 from A is missing, and is not in the report. The 9:00 and the 9:10 are."""
    report("2026-11-17,1-0-0900,staff", "2026-11-17,1-0-0910,traffic")
    made = visit("A", "7:55", "8:26", "8:01", "8:22")
    check_month(NOVEMBER)
    return made, Finding.objects.get()
