import pytest

from agency.gtfs import FeedError
from agency.lib.clock import format_time
from tests.feeds import TUESDAY, tiny


def runs(timetable, date=TUESDAY, **options):
    """Each run as {(trip id, start): "A 08:00:00, B ~08:05:00"}: its departures, with ~ on the estimated ones."""
    day = timetable.day(date, **options)
    return {
        (timetable.trip_ids[day.run_trip[run]], format_time(day.run_start[run])): ", ".join(
            f"{timetable.stops[day.call_stop[call]].id} {'~' * int(day.call_estimated[call])}"
            + format_time(day.call_departure[call])
            for call in range(day.run_calls[run], day.run_calls[run + 1])
        )
        for run in range(day.run_count)
    }


def calls(timetable, trip_id="t1"):
    (found,) = [text for (trip, _), text in runs(timetable).items() if trip == trip_id]
    return found


def contents(timetable):
    """All that a timetable says, but for its warnings."""
    lists = (timetable.operators, timetable.lines, timetable.stops, timetable.trip_headsigns)
    return timetable.timezone, lists, timetable.service_dates(), runs(timetable)


def warning(timetable):
    (only,) = timetable.warnings
    return only


def refusal(feed):
    with pytest.raises(FeedError) as caught:
        feed.read()
    return str(caught.value)


def busy():
    """tiny() with ten more sound trips, among which a fault counts as one of a few."""
    return tiny().frequent("2", "A B C", every=60, start="10:00", end="15:00")
