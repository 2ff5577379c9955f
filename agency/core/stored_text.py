"""Messages that were stored in one language, such as a job's error or a feed's warnings, in the reader's.

A stored text is recognised among the catalogues' messages and written again, so this also works for what an earlier
release stored. A text that is not recognised is left as it is.
"""

import re
from collections.abc import Iterator
from functools import cache, lru_cache
from pathlib import Path
from typing import NamedTuple

from babel.messages.mofile import read_mo
from django.conf import settings
from django.utils.translation import gettext, to_locale

from agency.core.languages import LANGUAGE_CHOICES, current_language

_PLACEHOLDER = re.compile(r"%\((\w+)\)([sd])")
_MESSAGES_WITHIN = {"cause", "fault", "outcome", "what"}  # placeholders that hold a message themselves
_DATES = {"date", "day", "first", "last", "month"}
_DEEPEST = 3
_LONGEST = 2000
_TELLING = 20  # so many characters in common are no coincidence


class _Reading(NamedTuple):
    recognised: int  # characters
    text: str


class _Phrasebook(NamedTuple):
    """The English of each message, by its wording in any language."""

    whole: dict[str, str]
    with_values: list[tuple[list[str], str, str]]  # the words between the placeholders, the wording, the English


def in_readers_language(text: str) -> str:
    return _read(text, current_language(), _DEEPEST).text if 0 < len(text) <= _LONGEST else text


def as_one_of(text: str, *messages: str) -> str:
    """The same for a text that is mostly names, and so is recognised only by saying which messages it may be."""
    for message in messages:
        for _words, wording, english in _phrasebook().with_values:
            if english == message and (found := _pattern(wording).fullmatch(text)):
                return gettext(english) % found.groupdict()
    return text


@lru_cache(maxsize=4096)
def _read(text: str, language: str, depth: int) -> _Reading:
    book = _phrasebook()
    if text in book.whole:
        return _Reading(len(text), gettext(book.whole[text]))
    best = max(_readings(text, language, depth) if depth else (), default=_Reading(0, text))
    return best if best.recognised >= min(_TELLING, len(text) / 3) else _Reading(0, text)


def _readings(text: str, language: str, depth: int) -> Iterator[_Reading]:
    for words, wording, english in _phrasebook().with_values:
        if not (text.startswith(words[0]) and text.endswith(words[-1]) and all(each in text for each in words)):
            continue
        if found := _pattern(wording).fullmatch(text):
            values, recognised = found.groupdict(), sum(map(len, words))
            for name in values.keys() & _MESSAGES_WITHIN:
                more, values[name] = _read(values[name], language, depth - 1)
                recognised += more
            for name in values.keys() & _DATES:
                values[name] = " ".join(_read(word, language, 0).text for word in values[name].split(" "))
            yield _Reading(recognised, _PLACEHOLDER.sub(r"%(\1)s", gettext(english)) % values)


@cache
def _pattern(wording: str) -> re.Pattern[str]:
    parts = _PLACEHOLDER.split(wording.replace("%%", "%"))
    pattern, named = re.escape(parts[0]), set()
    for name, kind, words in zip(parts[1::3], parts[2::3], parts[3::3], strict=True):
        value = r"-?\d+" if kind == "d" else ".*?"
        pattern += (f"(?P={name})" if name in named else f"(?P<{name}>{value})") + re.escape(words)
        named.add(name)
    return re.compile(pattern, re.DOTALL)


@cache
def _phrasebook() -> _Phrasebook:
    translated = {wording: english for english, wording in _translations()}
    book = _Phrasebook({}, [])
    for wording, english in (translated | {english: english for english, _wording in _translations()}).items():
        if _PLACEHOLDER.search(wording):
            book.with_values.append((_PLACEHOLDER.split(wording.replace("%%", "%"))[::3], wording, english))
        else:
            book.whole[wording] = english
    return book


@cache
def _translations() -> list[tuple[str, str]]:
    pairs = []
    for language, _name in LANGUAGE_CHOICES:
        path = Path(settings.LOCALE_PATHS[0], to_locale(language), "LC_MESSAGES", "django.mo")
        if path.exists():
            with path.open("rb") as file:
                messages = [each for each in read_mo(file) if each.id and not each.pluralizable and not each.context]
            pairs += [(str(each.id), str(each.string)) for each in messages]
    return pairs
