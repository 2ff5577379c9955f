from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from agency.spreadsheets.outline import Outline

IGNORE = "ignore"  # in place of a column's key: do not read it
OPTIONS = ("date_order", "decimal_mark", "sheet", "time_format")


@dataclass(frozen=True)
class Choices:
    """The user's answers about a file. The OPTIONS are used only where the file does not tell."""

    date_order: str | None = None  # "dmy" or "mdy"
    decimal_mark: str | None = None  # "," or "."
    sheet: str | None = None  # the title of a workbook's sheet
    time_format: str | None = None  # for times written as numbers: one of times.FORMATS
    columns: Mapping[str, str] = field(default_factory=dict, hash=False)  # a title in the file -> its key, or IGNORE
    words: Mapping[str, Mapping[str, str]] = field(default_factory=dict, hash=False)  # key -> word -> its meaning
    # Whoever asks the questions passes an empty one. Reading fills it in, even where it then fails.
    outline: Outline | None = field(default=None, compare=False, repr=False)

    def answers(self) -> dict[str, Any]:
        """As JSON, from which `Choices(**answers)` makes them again."""
        return {name: answer for name in (*OPTIONS, "columns", "words") if (answer := getattr(self, name))}
