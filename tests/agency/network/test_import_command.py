import datetime
import json

import pytest
from django.core.management import CommandError, call_command

from agency.models import Feed
from tests.feeds import tiny

pytestmark = pytest.mark.django_db


def test_json_counts_what_was_accepted(tmp_path, capsys):
    feed = tiny().stop("idle").stop("station", location_type=1).line("2").trip("short", "1", "A 9:00")
    call_command("import_gtfs", feed.write(tmp_path), "--json")
    result = json.loads(capsys.readouterr().out)
    (warning,) = result.pop("warnings")
    assert result == {"stops": 4, "lines": 2, "trips": 1, "first_date": "2026-01-01", "last_date": "2027-12-31"}
    assert '"short"' in warning


def test_people_get_a_summary_and_are_told_of_warnings_expiry_and_repeats(tmp_path, capsys):
    feed = tiny(first=datetime.date(2016, 7, 1), last=datetime.date(2016, 7, 31)).line("2", route_color="red")
    for _ in range(2):
        call_command("import_gtfs", feed.write(tmp_path))
    out, err = capsys.readouterr()
    assert out.splitlines()[0] == "feed.zip: 2016-07-01 to 2016-07-31. Stops: 3. Lines: 2. Trips: 1."
    assert [err.count(text) for text in ("route_color", "has expired", "nothing changed")] == [2, 2, 1]


def test_a_bad_feed_is_one_message(tmp_path, capsys):
    with pytest.raises(CommandError, match=r'^stops\.txt, line 5: stop_lat "north" is not a number\.$'):
        call_command("import_gtfs", tiny().stop("Z", stop_lat="north").write(tmp_path), "--json")
    assert (capsys.readouterr().out, Feed.objects.count()) == ("", 0)
