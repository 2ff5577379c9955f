"""Names of streets as callers say them and clerks type them."""

from collections.abc import Iterable

from rapidfuzz import process
from rapidfuzz.distance import OSA

from agency.lib.search_text import words_of
from agency.network.search import terms_of

_KINDS_OF_STREET = """
    via viale vle corso cso piazza pza pzza piazzale ple piazzetta largo lgo vico vicolo strada str traversa contrada
    lungomare street st road rd avenue ave av square sq lane drive boulevard blvd rue calle avenida plaza
"""
_JOINING_WORDS = "di del dello della dei degli delle angolo ang the of"
_KINDS_OF_PLACE = """
    stazione ospedale scuola liceo chiesa cimitero mercato parco porto ponte poste municipio comune centro capolinea
    parcheggio station hospital school college church cemetery market park harbour bridge centre center terminus
"""
PLACE_WORDS = frozenset(_KINDS_OF_PLACE.split())
STREET_WORDS = frozenset(_KINDS_OF_STREET.split())
_PASSED_OVER = STREET_WORDS | frozenset(_JOINING_WORDS.split())
_SHORTEST_WITH_ONE_SLIP, _SHORTEST_WITH_TWO = 4, 8


def telling_terms(text: str) -> list[str]:
    """What was typed, without "via", "c.so" and the like, unless that leaves nothing."""
    terms = terms_of(text)
    return [term for term in terms if "".join(words_of(term)) not in _PASSED_OVER] or terms


def spelt_like(word: str, known: Iterable[str]) -> list[str]:
    """The known words that are nearest to `word`, if a slip or two would explain it. Two swapped letters are one."""
    if len(word) < _SHORTEST_WITH_ONE_SLIP or word in _PASSED_OVER or not word.isalpha():
        return []
    allowed = 2 if len(word) >= _SHORTEST_WITH_TWO else 1
    found = process.extract(word, list(known), scorer=OSA.distance, score_cutoff=allowed, limit=None)
    return [spelling for spelling, slips, _place in found if slips == found[0][1]]
