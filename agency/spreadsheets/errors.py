from collections.abc import Mapping, Sequence

from agency.errors import InputError
from agency.lib.i18n import _

_LONGEST_QUOTE = 60
_MOST_FAULTS = 10


class SheetError(InputError):
    """A spreadsheet that cannot be taken. The message names the file and, where there is one, the line."""

    @classmethod
    def at(cls, name: str, line: int | None, cause: str) -> "SheetError":
        if line is None:
            return cls(_("%(file)s: %(cause)s") % {"file": name, "cause": cause})
        return cls(_("%(file)s, line %(line)d: %(cause)s") % {"file": name, "line": line, "cause": cause})

    @classmethod
    def of_all(cls, faults: Sequence["SheetError"]) -> "SheetError":
        """Several faults, one a line, so that a file is mended in one go."""
        lines = [str(fault) for fault in faults[:_MOST_FAULTS]]
        if len(faults) > _MOST_FAULTS:
            lines.append(_("Other rows with a fault: %(count)d.") % {"count": len(faults) - _MOST_FAULTS})
        return cls("\n".join([*lines, _("Nothing was imported.")]))


class Ambiguous(SheetError):
    """A file with two readings. Read it again with the `option` of Choices set to one of the `alternatives`."""

    def __init__(self, message: str, option: str, alternatives: Sequence[tuple[str, str]]) -> None:
        super().__init__(message)
        self.option = option
        self.alternatives = list(alternatives)  # (value, label)


class UnknownColumns(SheetError):
    """The user has to say which column is which, in `Choices.columns`. Each may be one of the `keys`."""

    def __init__(self, message: str, keys: Sequence[str], title: str = "") -> None:
        super().__init__(message)
        self.keys, self.title = list(keys), title  # the title of the one column in question, if it is one


class UnknownWords(SheetError):
    """The user has to say what these words mean, in `Choices.words`."""

    def __init__(self, message: str, words: Sequence[tuple[str, str, Mapping[str, str]]]) -> None:
        super().__init__(message)
        self.words = list(words)  # the key of its column, the word, and its possible meanings with their labels


class BadCell(Exception):
    """What a column's reader raises. The sheet adds the file, the line and the value."""

    def __init__(self, row: int, cause: str, option: str = "", alternatives: Sequence[tuple[str, str]] = ()) -> None:
        self.row, self.cause, self.option, self.alternatives = row, cause, option, alternatives


def shortened(text: str) -> str:
    text = " ".join(text.split())
    return text if len(text) <= _LONGEST_QUOTE else text[: _LONGEST_QUOTE - 1] + "…"
