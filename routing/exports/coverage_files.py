"""The coverage report as tables. Column names are the API's, in every language."""

from collections.abc import Iterator, Sequence

from agency.gtfs.calendar import WEEKDAYS
from agency.lib.clock import HOUR, format_time
from agency.spreadsheets import Percent, write_csv, write_xlsx
from routing.coverage.grid import BAND_HOURS, Tally
from routing.coverage.report import Report

Table = Iterator[Sequence[object]]

_TALLY = ("scheduled", "watched", "made", "unreported", "out_of_reach", "share")


def coverage_csv(report: Report) -> bytes:
    return write_csv(_runs(report))


def coverage_xlsx(report: Report) -> bytes:
    tables = {"runs": _runs, "lines": _lines, "stops": _stops, "out_of_reach": _out_of_reach}
    return write_xlsx({title: rows(report) for title, rows in tables.items()})


def _runs(report: Report) -> Table:
    yield "first_date", "last_date", "line_id", "line", "starts_from", "starts_before", *_TALLY
    for row in report.grid.rows:
        for hour, tally in row.bands.items():
            band = (format_time(edge * HOUR) for edge in (hour, hour + BAND_HOURS))
            yield report.grid.first, report.date, row.line.gtfs_id, row.line.name, *band, *_figures(tally)


def _lines(report: Report) -> Table:
    yield "line_id", "line", "frequent", "last_checked", "days_checked", *_TALLY
    for row, own in report.runs_by_line:
        yield row.line.gtfs_id, row.line.name, own.frequent, own.last_checked, own.days_checked, *_figures(row.total)


def _stops(report: Report) -> Table:
    yield "stop_id", "stop_name", "lat", "lon", "last_visited", "last_covered", "days_since_covered"
    for stop, *dates in report.stops:
        yield stop.gtfs_id, stop.name, stop.lat, stop.lon, *dates


def _out_of_reach(report: Report) -> Table:
    yield "weekday", "start", "end"
    spans = sorted((weekday, span) for gap in report.gaps for weekday in gap.weekdays for span in gap.spans)
    for weekday, span in spans:
        yield WEEKDAYS[weekday], *map(format_time, span)


def _figures(tally: Tally) -> tuple[object, ...]:
    share = Percent(round(tally.share or 0, 4))
    return tally.scheduled, tally.watched, tally.made, tally.unreported, tally.out_of_reach, share
