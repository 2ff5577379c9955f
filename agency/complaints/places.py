"""Finding the place for a new complaint, from what a caller says."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import zip_longest

from agency.complaints.spelling import PLACE_WORDS, STREET_WORDS, spelt_like, telling_terms
from agency.lib.search_text import words_of
from agency.models import Line, LineStop, Stop
from agency.network.lookup import loosely
from agency.network.search import search_lines, search_stops, terms_of, with_lines

_MOST_STOPS = 12
_MOST_LINES = 3  # besides those whose very number was typed
_MOST_WORDS = 8
_SHORTEST_WORD = 3  # that a guess goes by


@dataclass(frozen=True)
class Suggestion:
    stop: Stop | None
    line: Line | None
    is_guess: bool = False  # it does not have every word that was typed
    is_certain: bool = False  # nothing else can be meant, so Enter may take it unseen


def suggest_places(text: str) -> tuple[list[Suggestion], bool]:
    """The current stops and lines that fit what is being typed, likeliest first, and whether there are more."""
    terms = terms_of(text)
    if not terms:
        return [], False
    current = Line.objects.filter(retired=False).defer("geometry")
    numbers = {loosely(term.strip(",;")) for term in (*terms, text)}
    typed = [line for line in current if loosely(line.name) in numbers]
    numbered = [line for line in typed if loosely(line.name) == loosely(text.strip())]
    others = [line for line in search_lines(current, text) if line not in numbered][:_MOST_LINES]
    found, is_sure = _fitting_stops(text, typed)
    if (telling := telling_terms(text)) != terms:
        without, sure_without = _fitting_stops(" ".join(telling), typed)
        found, is_sure = list(dict.fromkeys([*found, *without] if is_sure else without)), is_sure or sure_without
    if is_guess := not (is_sure or numbered):
        found, numbered = list(dict.fromkeys([*found, *closest_stops(text, typed)])), typed

    stops = with_lines(Stop.objects.all()).in_bulk(found[:_MOST_STOPS])
    at_stops = [Suggestion(stops[pk], _line_at(stops[pk], typed), is_guess) for pk in found[:_MOST_STOPS]]
    by_number = [Suggestion(None, line, is_guess) for line in numbered]
    by_name = [Suggestion(None, line) for line in others]
    suggestions = by_name + at_stops + by_number if is_guess else by_number + at_stops + by_name
    if suggestions and _is_certain(suggestions, text):
        suggestions[0] = replace(suggestions[0], is_certain=True)
    return suggestions, len(found) > _MOST_STOPS


def closest_stops(text: str, lines: Sequence[Line] = ()) -> list[int]:
    """The keys of the stops whose names have most of the words, spelt about so. Those of `lines` come first.

    Where names have different words, nothing tells which word matters, so they take turns.
    """
    having = defaultdict(list)
    names = dict(Stop.objects.filter(retired=False).values_list("pk", "name"))
    for pk, name in names.items():
        for word in words_of(name):
            having[word].append(pk)
    words = words_of(" ".join(telling_terms(text)))[:_MOST_WORDS]
    leading = set()  # "Cavour-Putignani" is in Corso Cavour, and "Piccinni-Cavour" only at its corner
    shared: dict[int, set[str]] = defaultdict(set)
    for word in (word for word in words if len(word) >= _SHORTEST_WORD and not word.isdecimal()):
        spellings = [word] if word in having else spelt_like(word, having)
        if word == words[-1] and word not in having:  # it may be half typed
            spellings += [known for known in having if known.startswith(word)]
        for pk in (pk for spelling in spellings for pk in having.get(spelling, ())):
            shared[pk].add(word)
            if _first_word(names[pk]) in spellings:
                leading.add(pk)

    served = _served_by(lines)
    merits = {pk: len(own) + (pk in served) for pk, own in shared.items()}
    best, groups = max(merits.values(), default=0), defaultdict(list)
    likeliest = [pk for pk in shared if merits[pk] == best]
    for pk in sorted(likeliest, key=lambda pk: (pk not in leading, len(names[pk]), names[pk], pk)):
        groups[frozenset(shared[pk])].append(pk)
    longest_first = sorted(groups, key=lambda own: -sum(map(len, own)))
    return [pk for turn in zip_longest(*(groups[own] for own in longest_first)) for pk in turn if pk is not None]


def _is_certain(suggestions: Sequence[Suggestion], text: str) -> bool:
    """Whether the first is the only one, or alone has the very code, number or name. Two sides of a street are two."""
    first, typed = suggestions[0], loosely(text.strip())
    if first.is_guess:
        return False

    def is_named(suggestion: Suggestion) -> bool:
        if stop := suggestion.stop:
            return typed == loosely(stop.code or stop.gtfs_id) or words_of(stop.name) == words_of(text)
        return suggestion.line is not None and typed == loosely(suggestion.line.name)

    if named := [suggestion for suggestion in suggestions if is_named(suggestion)]:
        return named == [first]
    rivals = [other for other in suggestions[1:] if other.line or not first.line]  # a line's number picks a side
    if rivals or first.stop is None:
        return False
    words, own = set(words_of(text)), set(words_of(first.stop.name))
    if words <= PLACE_WORDS | STREET_WORDS:  # "the station" may be a stop whose name lacks the word
        return False
    is_other_street = words & STREET_WORDS and own & STREET_WORDS and not words & own & STREET_WORDS
    return not is_other_street and not _only_within(words_of(" ".join(telling_terms(text))), [first.stop.search_text])


def _first_word(name: str) -> str:
    return next(iter(words_of(" ".join(telling_terms(name)))), "")


def _fitting_stops(text: str, lines: Sequence[Line]) -> tuple[list[int], bool]:
    """The keys of the stops with every word. ROMA comes before ROMA - BELMONTE, and that before ROMAGNA.

    And whether they surely hold the one meant, which "Amendola-cavalcavia" for "via amendola" does not.
    """
    words, served, code_typed = words_of(text), _served_by(lines), loosely(text.strip())
    numbers = {word for line in lines for word in words_of(line.name)}

    def distance(row: tuple[int, str, str, str]) -> tuple[bool, bool, int, int, bool]:
        pk, name, code, gtfs_id = row
        own = words_of(name)
        missing = [word for word in words if word not in own and not (pk in served and _is_among(word, numbers))]
        within = [word for word in missing if not any(known.startswith(word) for known in own)]
        is_code = code_typed in (loosely(code), loosely(gtfs_id))
        return not is_code, own != words, len(within), len(missing), _first_word(name) not in words

    found = search_stops(Stop.objects.filter(retired=False), text).values_list("pk", "name", "code", "gtfs_id")
    rows = sorted(found, key=distance)
    return [row[0] for row in rows], bool(rows) and (len(words) < 2 or not _only_within(words, rows[0][1:]))


def _only_within(words: Sequence[str], texts: Sequence[str]) -> bool:
    """Whether a word is found only in the middle of another."""
    own = words_of(" ".join(texts))
    spelt = (word for word in words if word.isalpha() and any(word in known for known in own))
    return any(not any(known.startswith(word) for known in own) for word in spelt)


def _is_among(word: str, numbers: set[str]) -> bool:
    return loosely(word) in map(loosely, numbers)


def _served_by(lines: Sequence[Line]) -> set[int]:
    return set(LineStop.objects.filter(line__in=lines).values_list("stop", flat=True))


def _line_at(stop: Stop, typed: Sequence[Line]) -> Line | None:
    """The 12 of "roma 12", but not the 4 of "4 novembre"."""
    own = {loosely(word) for word in (*words_of(stop.name), stop.code, stop.gtfs_id)}
    lines = {call.line for call in stop.line_stops.all() if call.line in typed and loosely(call.line.name) not in own}
    return lines.pop() if len(lines) == 1 else None
