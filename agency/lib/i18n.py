"""Translation for the modules that work without Django."""

from collections.abc import Callable

_translate: Callable[[str], str] = str
_localise: Callable[[str], str] = str


def translate_with(translate: Callable[[str], str], localise: Callable[[str], str] = str) -> None:
    """`localise` rewrites a number that Python has formatted."""
    global _translate, _localise
    _translate, _localise = translate, localise


def _(message: str) -> str:
    return _translate(message)


def figure(number: float, style: str = ",") -> str:
    """A number for a message, in one of Python's formats, with the reader's marks for decimals and thousands."""
    return _localise(format(number, style))
