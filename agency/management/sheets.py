"""The flags of the commands that read a spreadsheet."""

import dataclasses
import shlex
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any, TypeVar

from django.core.management.base import CommandParser
from django.utils.translation import gettext as _

from agency.errors import InputError
from agency.models.sheets import SheetMapping
from agency.spreadsheets import Ambiguous, Choices, Outline
from agency.spreadsheets.choices import IGNORE, OPTIONS
from agency.spreadsheets.errors import UnknownColumns, UnknownWords
from agency.spreadsheets.reading import check_size
from agency.spreadsheets.times import FORMATS

_Result = TypeVar("_Result")
_MOST_FLAGS = 10


def add_sheet_arguments(parser: CommandParser) -> None:
    parser.add_argument("--date-order", choices=["dmy", "mdy"], help=_("how to read dates such as 03/04/2026"))
    parser.add_argument("--decimal-mark", choices=[".", ","], help=_("how to read numbers such as 1.200"))
    parser.add_argument("--time-format", choices=FORMATS, help=_("how to read times such as 0.25 or 8.75"))
    parser.add_argument("--sheet", help=_("the sheet to read, where a workbook has several that fit"))
    parser.add_argument(
        "--column", action="append", metavar="TITLE=KEY", help=_("say what a column is; it is remembered")
    )
    parser.add_argument(
        "--word", action="append", metavar="COLUMN:WORD=MEANING", help=_("say what a word means; it is remembered")
    )


def load_sheet(
    path: Path,
    options: Mapping[str, Any],
    reader: Callable[[bytes, str, Choices], _Result],
    kind: str,
    *,
    remember: bool = True,
) -> _Result:
    """The result of `reader(data, name, choices)`. A question becomes an error that names the flag to add."""
    given, outline = _choices(options), Outline()
    choices = dataclasses.replace(SheetMapping.added_to(given, kind), outline=outline)
    check_size(path.stat().st_size, path.name)
    try:
        result = reader(path.read_bytes(), path.name, choices)
    except Ambiguous as question:
        flag = f"--{question.option.replace('_', '-')}"
        answers = _(", or ").join(f"{flag} {shlex.quote(value)} ({label})" for value, label in question.alternatives)
        raise InputError(_("%(question)s Add %(answers)s.") % {"question": question, "answers": answers}) from None
    except UnknownColumns as question:
        flag = "--column " + shlex.quote(f"{question.title or next(iter(outline.unread), 'TITLE')}=KEY")
        advice = _("Add %(flag)s, where KEY is one of: %(keys)s.") % {"flag": flag, "keys": ", ".join(question.keys)}
        raise InputError(f"{question}\n{advice}") from None
    except UnknownWords as question:
        flags = [_word_flag(*word) for word in question.words[:_MOST_FLAGS]]
        raise InputError("\n".join([str(question), *flags])) from None
    if remember:
        SheetMapping.remember(kind, outline)
    return result


def _choices(options: Mapping[str, Any]) -> Choices:
    columns, words = {}, dict[str, dict[str, str]]()
    for answer in options["column"] or []:
        title, sign, key = answer.rpartition("=")
        if not sign or not title:
            raise InputError(_("Write --column like “Giorno=date”, not “%(value)s”.") % {"value": answer})
        columns[title] = key.strip() or IGNORE
    for answer in options["word"] or []:
        place, _sign, meaning = answer.rpartition("=")
        column, colon, word = place.partition(":")
        if not colon:
            raise InputError(_("Write --word like “status:Fatta=ran”, not “%(value)s”.") % {"value": answer})
        words.setdefault(column, {})[word] = meaning.strip()
    return Choices(**{option: options[option] for option in OPTIONS}, columns=columns, words=words)


def _word_flag(key: str, word: str, meanings: Mapping[str, str]) -> str:
    facts = {
        "flag": "--word " + shlex.quote(f"{key}:{word}=MEANING"),
        "meanings": ", ".join(f"{meaning} ({label})" for meaning, label in meanings.items()),
    }
    return _("Add %(flag)s, where MEANING is one of: %(meanings)s.") % facts
