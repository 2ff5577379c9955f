"""Recognising the stops of a new feed, by code, name and place."""

import math
import re
from collections import defaultdict
from collections.abc import Iterator, Sequence

import shapely
from rapidfuzz import fuzz

from agency.gtfs import StopRecord
from agency.lib.search_text import words_of
from agency.models import Stop

SAME_POLE = 15  # metres, within which the place alone tells
NEAR = 150  # metres, within which the name or the code tells
MOVED = 1000  # metres, within which two of name, code and id tell
_ALIKE = 85  # of 100, for two spellings of a name
_METRES_A_DEGREE = 111_195


def match_stops(records: Sequence[StopRecord], known: Sequence[Stop]) -> dict[str, int]:
    """The primary key for each stop id that is recognised. Each known stop is taken once, by its likeliest match."""
    if not known:
        return {}
    ids_hold = _ids_hold(records, known)
    scored = [
        (-score, new, old)
        for new, old in set(_candidates(records, known))
        if (score := _likeness(records[new], known[old], ids_hold)) is not None
    ]
    matches: dict[str, int] = {}
    taken = set()
    for _score, new, old in sorted(scored):
        if records[new].id not in matches and old not in taken:
            matches[records[new].id] = known[old].pk
            taken.add(old)
    return matches


def metres_between(one: StopRecord | Stop, other: StopRecord | Stop) -> float:
    east = (one.lon - other.lon) * math.cos(math.radians(one.lat))
    return math.hypot(east, one.lat - other.lat) * _METRES_A_DEGREE


def _ids_hold(records: Sequence[StopRecord], known: Sequence[Stop]) -> bool:
    """Whether the exporter keeps its ids: nearly all that recur still have their name or their place."""
    by_id = {stop.gtfs_id: stop for stop in known if not stop.retired}
    pairs = [(record, by_id[record.id]) for record in records if record.id in by_id]
    in_place = sum(metres_between(record, stop) <= SAME_POLE for record, stop in pairs)
    # Namesakes face each other across a street, so ids that were dealt anew may well keep their names.
    named = sum(record.name == stop.name and metres_between(record, stop) > NEAR for record, stop in pairs)
    return in_place + named >= 0.6 * len(pairs)


def _candidates(records: Sequence[StopRecord], known: Sequence[Stop]) -> Iterator[tuple[int, int]]:
    """Pairs that are near each other, or share a code or an id."""
    shrink = math.cos(math.radians(records[0].lat))
    new_points = shapely.points([(record.lon * shrink, record.lat) for record in records])
    tree = shapely.STRtree(shapely.points([(stop.lon * shrink, stop.lat) for stop in known]))
    yield from map(tuple, tree.query(new_points, "dwithin", NEAR / _METRES_A_DEGREE).T.tolist())
    labelled: dict[str, list[int]] = defaultdict(list)
    for old, stop in enumerate(known):
        for label in {stop.code, stop.gtfs_id} - {""}:
            labelled[label].append(old)
    for new, record in enumerate(records):
        for label in (record.code, record.id):
            if len(labelled[label]) <= 20:  # more is a filler such as 0, and no code
                yield from ((new, old) for old in labelled[label])


def _likeness(record: StopRecord, stop: Stop, ids_hold: bool) -> float | None:
    """Higher for a likelier match, and None for two different stops."""
    metres, name = metres_between(record, stop), _name_likeness(record.name, stop.name)
    # A code that merely repeats the id is dealt anew with it.
    have_codes = bool(record.code and stop.code) and (record.code, stop.code) != (record.id, stop.gtfs_id)
    same_code = have_codes and record.code.lstrip("0") == stop.code.lstrip("0")
    same_id = record.id == stop.gtfs_id
    signs = sum([name > 0, same_code, same_id and ids_hold])
    is_corrected = name == 1 and (same_code or same_id)  # its position was wrong, however far off
    if not (metres <= SAME_POLE or (metres <= NEAR and signs) or (metres <= MOVED and signs >= 2) or is_corrected):
        return None
    code = 5 if same_code else -1 if have_codes else 0
    place = 4 * math.exp(-metres / SAME_POLE) + 2 * math.exp(-metres / NEAR)
    return 4 * name + code + same_id * (4 if ids_hold else 0.1) + place - 0.5 * stop.retired


def _name_likeness(one: str, other: str) -> float:
    """1 for the same words, a half for another spelling, and otherwise 0. Gate 1 is no spelling of Gate 2."""
    if one == other:
        return 1
    one, other = " ".join(words_of(one)), " ".join(words_of(other))
    if one == other:
        return 1
    is_alike = fuzz.token_sort_ratio(one, other) >= _ALIKE and re.findall(r"\d+", one) == re.findall(r"\d+", other)
    return 0.5 if is_alike else 0
