import pytest

from agency.gtfs import FeedError, Timetable, storage
from tests.agency.gtfs.helpers import contents
from tests.feeds import tiny


def test_a_stored_timetable_comes_back_whole():
    feed = tiny().line("è", route_color="red").shape("s", [(0, 0), (0, 200), (1000, 0)])
    timetable = feed.trip("t2", "è", "A 9:00, B, C 9:10", shape_id="s").headway("t2", "9:00", "10:00", 600).read()
    restored = Timetable.from_bytes(timetable.to_bytes())
    assert contents(restored) == contents(timetable)
    assert (restored.warnings, restored.path(1, 0, 2)) == (timetable.warnings, timetable.path(1, 0, 2))


def test_a_later_format_asks_for_an_upgrade(monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(storage, "FORMAT", "timetable/99")
        data = tiny().read().to_bytes()
    with pytest.raises(FeedError, match="newer version"):
        Timetable.from_bytes(data)


def test_damage_is_reported():
    with pytest.raises(FeedError, match="damaged"):
        Timetable.from_bytes(tiny().read().to_bytes()[:-40])
