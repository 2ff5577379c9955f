import datetime
from collections import Counter

import numpy as np
import pytest

from agency.demo.city import OFFICE, write_demo_feed
from agency.demo.lines import lay_lines
from agency.gtfs import read_feed
from agency.lib.geo import project
from tests.feeds import TUESDAY


@pytest.fixture(scope="module")
def path(tmp_path_factory):
    path = tmp_path_factory.mktemp("demo") / "city.zip"
    write_demo_feed(path, TUESDAY)
    return path


@pytest.fixture(scope="module")
def city(path):
    return read_feed(path)


def test_the_city_is_bolognas_size_and_reads_without_a_warning(city):
    weekday, saturday, sunday = (len(city.day(TUESDAY + datetime.timedelta(days)).run_start) for days in (0, 4, 5))
    assert (len(city.lines), city.warnings) == (29, [])
    assert len(city.stops) == pytest.approx(1100, rel=0.05)
    assert weekday == pytest.approx(6000, rel=0.05)
    assert weekday > saturday > sunday


def test_it_says_that_it_is_generated_and_covers_the_year_ahead(city):
    assert "generated" in city.operators[0].name
    assert ((TUESDAY - city.first_date).days, (city.last_date - TUESDAY).days) == (92, 366)


def test_the_peak_has_more_buses_than_midday(city):
    by_hour = Counter((city.day(TUESDAY).run_start // 3600).tolist())
    assert by_hour[8] > by_hour[12] > by_hour[21]


def test_the_office_is_a_short_walk_from_a_stop(city):
    office, *stops = project([OFFICE[0], *city.stop_lat], [OFFICE[1], *city.stop_lon])
    assert np.hypot(*(stops - office).T).min() < 300


def test_the_same_seed_gives_the_same_file(path, tmp_path):
    write_demo_feed(tmp_path / "again.zip", TUESDAY)
    assert (tmp_path / "again.zip").read_bytes() == path.read_bytes()


@pytest.mark.parametrize("seed", range(4))
def test_any_seed_gives_shared_corridors_rings_and_a_stop_on_each_side(seed):
    patterns = [pattern for line in lay_lines(np.random.default_rng(seed)) for pattern in line.patterns]
    lines_at = Counter(stop for pattern in patterns for stop in set(pattern.stops))
    assert sum(count > 1 for count in lines_at.values()) > len(lines_at) / 5
    assert sum(pattern.stops[0] == pattern.stops[-1] for pattern in patterns) == 4
    assert set(Counter(stop.name for stop in lines_at).values()) == {2}
