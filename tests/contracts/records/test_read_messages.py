import pytest
from django.core.management import CommandError

from agency.errors import InputError
from agency.network.importing import import_feed
from contracts.records.importing import import_record
from tests.contracts.records.operator import message, stamp, times_of, update
from tests.feeds import position


@pytest.fixture
def hear(send):
    """The times of the 8:00 after these messages, whose files are named against their order."""

    def hear(*messages):
        hear.result = send({f"{99 - number}.pb": data for number, data in enumerate(messages)})
        return times_of("1-0-0800")

    return hear


def at(east, **more):
    lat, lon = position(east, 0)
    return {"vehicle": {"trip": {"trip_id": "1-0-0800"}, "position": {"latitude": lat, "longitude": lon}} | more}


def test_a_prediction_is_no_passing_time(hear):
    assert hear(message("7:58", update("A 8:01, B 8:06, C 8:11"))) == [None] * 3


def test_a_stop_is_passed_when_it_is_dropped_and_the_last_when_the_trip_vanishes(hear):
    heard = hear(
        message("8:00", update("A 8:01, B 8:06, C 8:11")),
        message("8:02", update("B 8:06, C 8:11")),
        message("8:06", update("B 8:08, C 8:13")),
        message("8:09", update("C 8:14")),
        message("8:12", update("C 8:14:10")),
        message("8:14:30"),
    )
    assert heard == ["08:01:00", "08:08:00", "08:14:10"]


def test_passed_stops_may_be_kept_for_good_but_not_changed(hear):
    heard = hear(
        message("8:08", update("A 8:02, B 8:07, C 8:12")),
        message("8:15", update("A 8:09, B 8:07, C 8:13")),
    )
    assert heard == ["08:02:00", "08:07:00", "08:13:00"]


def test_a_delay_and_a_sequence_stand_for_a_time_and_a_stop(hear):
    def next_stop(sequence, delay):
        return update(stop_time_update=[{"stop_sequence": sequence, "arrival": {"delay": delay}}])

    assert hear(message("8:05", next_stop(2, 90)), message("8:07", next_stop(3, 100))) == [None, "08:06:30", None]


def test_a_frozen_feed_does_not_turn_its_predictions_into_the_past(hear):
    frozen = update("A 8:01, B 8:06, C 8:11")
    assert hear(*(message(clock, frozen) for clock in ("7:59", "8:03", "8:07", "8:12"))) == [None] * 3
    assert hear.result["warnings"] == ["Messages that only repeat an earlier one: 3."]


def test_a_frozen_bus_in_a_living_feed_gets_no_times(hear):
    frozen = update("A 8:01, B 8:06, C 8:11")
    clocks = ("7:59", "8:03", "8:07", "8:12")
    assert hear(*(message(clock, frozen, update(f"A {clock}:30", "1-0-0810")) for clock in clocks)) == [None] * 3


def test_a_bus_that_vanishes_before_it_starts_passed_nothing(hear):
    assert hear(message("7:59", update("A 8:01, B 8:06, C 8:11")), message("8:02")) == [None] * 3


@pytest.mark.parametrize(("now", "measured"), [("12:00", "12:00"), ("12:00", "8:13"), ("8:40", "8:13")])
def test_the_past_cannot_be_supplied_under_a_fresh_header(hear, now, measured):
    assert hear(message(now, update("A 8:02, B 8:07, C 8:12", timestamp=stamp(measured)))) == [None] * 3


def test_positions_give_the_times_between_them(hear):
    places = {"7:58": 0, "8:01": 0, "8:04": 500, "8:08": 1500, "8:12": 2000, "8:15": 2000}
    heard = hear(*(message(clock, at(east, timestamp=stamp(clock))) for clock, east in places.items()))
    assert heard[::2] == ["08:01:00", "08:12:00"]
    assert "08:05:55" < heard[1] < "08:06:05"


def test_a_bus_far_from_its_route_passes_nothing(hear):
    assert hear(message("8:01", at(-5000)), message("8:04", at(9000))) == [None] * 3


def test_a_cancellation_is_counted_and_a_broken_message_named(hear, send):
    hear(message("7:00", update(state="CANCELED")))
    assert hear.result["cancelled"] == 1
    with pytest.raises(CommandError, match=r"cut\.pb: this is not a whole GTFS-Realtime message"):
        send({"cut.pb": message("8:00", update("A 8:01, B 8:06"))[:-3]})


def test_real_messages_are_read_beside_their_own_feed_and_refused_beside_another(datasets, db):
    folder = datasets / "realtime"
    import_feed(folder / "raba.zip")
    imported = import_record([(path, path.name) for path in sorted(folder.glob("raba-*.pb"))])
    assert (imported.messages, imported.cancelled) == (2, 0)
    assert imported.runs > 0
    with pytest.raises(InputError, match="None of the messages' trips"):
        import_record([(path, path.name) for path in folder.glob("denver-*.pb")])
