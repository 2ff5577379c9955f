"""What is wrong with a feed: errors that refuse it, and warnings that come with it."""

from collections.abc import Iterable
from itertools import islice

from agency.errors import InputError
from agency.lib.i18n import _

NAMED = 5  # examples in one warning
FEW = 4  # faulty rows


class FeedError(InputError):
    """A feed that cannot be used."""


def place(file: str, line: int) -> str:
    return _("%(file)s, line %(line)d") % {"file": file, "line": line}


def error_at(file: str, line: int, cause: str) -> FeedError:
    return FeedError(f"{place(file, line)}: {cause}")


def quoted(value: object) -> str:
    text = "".join(letter if letter.isprintable() else repr(letter)[1:-1] for letter in str(value)[:81])
    return f'"{text}"' if len(text) <= 80 else f'"{text[:80]}…"'


def listed(examples: Iterable[str], count: int) -> str:
    """The first few of `count` things."""
    named = list(islice(examples, NAMED))
    if count <= len(named):
        return ", ".join(named)
    return _("%(some)s and %(more)d more") % {"some": ", ".join(named), "more": count - len(named)}


def is_much(count: int, total: int) -> bool:
    """Whether so many rows are faulty that the rest is no picture of the network."""
    return count > total / 2 or (count > FEW and count > total / 5)
