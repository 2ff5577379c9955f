import copy
import gzip
import json
import re
from contextlib import suppress

import numpy as np
import pytest

from routing.cdp import UNREACHABLE, Instance, InvalidInstance, read_instance, write_instance
from tests.routing.cdp.instances import document, plain

TRAVEL = [[0, 4, 9], [5, 0, 2], [UNREACHABLE, 3, 0]]
STOP = {"id": "1", "lines": [], "stays": [[15, 1]]}


@pytest.fixture
def read(tmp_path):
    def read(content, name="instance.json"):
        (tmp_path / name).write_bytes(content if isinstance(content, bytes) else json.dumps(content).encode())
        return read_instance(tmp_path / name)

    return read


@pytest.mark.parametrize("name", ["out.json", "out.json.gz"])
def test_an_instance_survives_a_file_and_the_database(read, tmp_path, name):
    content = document(travel=TRAVEL, incompatible=[[1, 2]], required_stops=[[1, 20]], required_lines=[0])
    write_instance(Instance.from_bytes(read(content).to_bytes()), tmp_path / name)
    with (gzip.open if name.endswith(".gz") else open)(tmp_path / name, "rt") as file:
        assert json.load(file) == content


@pytest.mark.parametrize("time", [0, 254, 255, 256, 65535, UNREACHABLE - 1])
def test_stored_times_keep_their_value_at_every_width(time):
    travel = [[0, time], [UNREACHABLE, 0]]
    assert Instance.from_bytes(plain(travel, [1]).to_bytes()).times.tolist() == travel


def test_damaged_stored_bytes_are_reported():
    with pytest.raises(InvalidInstance, match="damaged"):
        Instance.from_bytes(plain(TRAVEL, [1]).to_bytes()[:-30])


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_byte_order_mark_is_accepted(read, encoding):
    assert read(json.dumps(document(), ensure_ascii=False).encode(encoding)).stops[1].id == "A/7 è"


def test_only_the_essential_fields_are_needed(read):
    instance = read({"format": "cdp/1", "lines": [], "stops": [STOP], "travel": [[0, 2.0], [2**40, 0]], "shifts": []})
    assert instance.times.tolist() == [[0, 2], [UNREACHABLE, 0]]


@pytest.mark.parametrize(
    ("changes", "field"),
    [
        ({"format": "cdp/2"}, "format"),
        ({"name": 7}, "name"),
        ({"office": {"lat": 91, "lon": 0}}, "office.lat"),
        ({"office": {"lat": 0, "lon": float("nan")}}, "office.lon"),
        ({"lines": {}}, "lines"),
        ({"lines": [{"id": "1", "minutes": 5}]}, "lines[0].prize"),
        ({"lines": [{"id": "1", "prize": 10**30, "minutes": 5}]}, "lines[0].prize"),
        ({"lines": [{"id": "1", "prize": 1, "minutes": 1.5}]}, "lines[0].minutes"),
        ({"stops": [STOP, "2"]}, "stops[1]"),
        ({"stops": [STOP, STOP | {"id": 2}]}, "stops[1].id"),
        ({"stops": [STOP, STOP | {"lines": [1]}]}, "stops[1].lines[0]"),
        ({"stops": [STOP, STOP | {"stays": [[15]]}]}, "stops[1].stays[0]"),
        ({"stops": [STOP, STOP | {"stays": [[-15, 1]]}]}, "stops[1].stays[0][0]"),
        ({"stops": [STOP, STOP | {"stays": [[15, 1], [15, 2]]}]}, "stops[1].stays"),
        ({"arcs": None}, "arcs, travel"),
        ({"arcs": [[0, 1, 5], [0, 3, 5]]}, "arcs[1][1]"),
        ({"arcs": [[0, 1, -5]]}, "arcs[0][2]"),
        ({"travel": TRAVEL[:2]}, "travel"),
        ({"travel": [*TRAVEL[:2], [1, 2]]}, "travel[2]"),
        ({"travel": [*TRAVEL[:2], [1, True, 0]]}, "travel[2][1]"),
        ({"travel": [*TRAVEL[:2], [1, 10**40, 0]]}, "travel[2][1]"),
        ({"incompatible": [[0, 1]]}, "incompatible[0][0]"),
        ({"shifts": "180"}, "shifts"),
        ({"shifts": [180, -1]}, "shifts[1]"),
        ({"required_stops": [[3, 15]]}, "required_stops[0][0]"),
        ({"required_lines": [-1]}, "required_lines[0]"),
    ],
)
def test_a_malformed_field_is_named(read, changes, field):
    with pytest.raises(InvalidInstance, match=re.escape(f"instance.json: {field}: ")):
        read(document(**changes))


def places(value, path=()):
    if isinstance(value, dict | list):
        for key in value if isinstance(value, dict) else range(len(value)):
            yield (*path, key)
            yield from places(value[key], (*path, key))


def test_no_value_in_any_place_causes_another_kind_of_error(read):
    whole = document(travel=TRAVEL, incompatible=[[1, 2]], required_stops=[[1, 20]], required_lines=[0])
    for *path, last in places(whole):
        for junk in (None, "x", -1, 0.5, 10**400, float("inf"), [], [[]], {}, True):
            parent = content = copy.deepcopy(whole)
            for key in path:
                parent = parent[key]
            parent[last] = junk
            with suppress(InvalidInstance):
                assert read(content).times.shape == (3, 3)


@pytest.mark.parametrize(
    ("content", "name", "message"),
    [
        (b"", "a.json", "not valid JSON"),
        (b'{"format": "cdp/1",\n oops', "a.json", "line 2"),
        (b'{"name": "\xe8"}', "a.json", "not valid JSON"),
        pytest.param(b"[" * 100_000, "a.json", "not valid JSON", id="deep"),
        (b"[]", "a.json", "expected an object"),
        (b"{}", "a.json.gz", "gzip"),
        (gzip.compress(b"{}", mtime=0)[:-5], "a.json.gz", "gzip"),
    ],
)
def test_a_file_that_is_no_instance_says_why(read, content, name, message):
    with pytest.raises(InvalidInstance, match=message):
        read(content, name)


def test_an_array_is_checked_like_a_file():
    with pytest.raises(InvalidInstance, match=re.escape("travel[1][0]")):
        plain(np.array([[0, 1], [-1, 0]]), [60])
