import struct
import zipfile
import zlib

import inflate64
import pytest

from agency.gtfs import FeedError, read_feed
from tests.agency.gtfs.helpers import contents, refusal, warning
from tests.feeds import read_files, tiny


def with_stop_named(written):
    stops = tiny().files()["stops.txt"].decode().replace("Stop B", written)
    return tiny().file("stops.txt", stops.encode()).read()


@pytest.mark.parametrize(
    ("written", "name"),
    [
        ('"Mill "North""', 'Mill "North"'),
        ('""North" Mill"', '"North" Mill'),
        ('""North""', '"North"'),
        ('"Bar "Sport", east side"', 'Bar "Sport", east side'),
        ('"Pier 12" pipe"', 'Pier 12" pipe'),
        (r'"Mill \"North\""', 'Mill "North"'),
    ],
)
def test_quotation_marks_inside_a_value_are_kept_with_a_warning(written, name):
    timetable = with_stop_named(written)
    assert timetable.stops[1].name == name
    assert "not doubled, on line 3" in warning(timetable)


@pytest.mark.parametrize("written", ['"Mill ""North"""', 'Mill "North"', '"Mill\n""North"""'])
def test_sound_quotation_marks_need_no_warning(written):
    timetable = with_stop_named(written)
    assert (timetable.stops[1].name, timetable.warnings) == ('Mill "North"', [])


@pytest.mark.parametrize(("lat", "lon"), [(-90, 360), (4928000, 11), (44, -181)])
def test_a_stop_off_the_map_is_skipped(lat, lon):
    timetable = tiny().stop("Z", stop_lat=lat, stop_lon=lon).read()
    assert [stop.id for stop in timetable.stops] == ["A", "B", "C"]
    assert 'stop_id "Z" (line 5). These stops were skipped.' in warning(timetable)


def test_a_feed_whose_positions_are_not_degrees_is_refused():
    feed = tiny()
    for row in feed.rows["stops.txt"]:
        row["stop_lat"] = 4928000
    assert "stop_lat is not between -90 and 90 degrees" in refusal(feed)


@pytest.mark.parametrize("ending", [".csv", ".CSV", ".txt.csv", ".txt.txt"])
def test_files_with_another_ending_are_read(ending):
    files = {name.replace(".txt", ending): data for name, data in tiny().files().items()}
    assert contents(read_files(files)) == contents(tiny().read())


def test_a_csv_copy_gives_way_to_the_file_itself():
    assert contents(read_files({"stops.csv": b"an old copy", **tiny().files()})) == contents(tiny().read())


def write_deflate64(path, files, spoil=0):
    """zipfile cannot write it, so the packed bytes are stored and the directory is then made to say what they are."""
    with zipfile.ZipFile(path, "w") as archive:
        for name, data in files.items():
            deflater = inflate64.Deflater()
            archive.writestr(name, deflater.deflate(data) + deflater.flush())
    zipped, at = bytearray(path.read_bytes()), 0
    for data in files.values():
        at = zipped.index(b"PK\1\2", at + 1)
        struct.pack_into("<H", zipped, at + 10, 9)
        struct.pack_into("<I", zipped, at + 16, zlib.crc32(data) ^ spoil)
        struct.pack_into("<I", zipped, at + 24, len(data))
    path.write_bytes(zipped)
    return path


def test_deflate64_is_read_and_checked(tmp_path):
    feed = tiny().frequent("2", "A B C", every=2)
    assert contents(read_feed(write_deflate64(tmp_path / "feed.zip", feed.files()))) == contents(feed.read())
    with pytest.raises(FeedError, match="is damaged"):
        read_feed(write_deflate64(tmp_path / "feed.zip", feed.files(), spoil=1))
