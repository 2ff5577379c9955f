from dataclasses import dataclass


@dataclass(frozen=True)
class Choices:
    """The user's answers to what a file leaves open. An answer is used only where the file does not tell."""

    date_order: str | None = None  # "dmy" or "mdy"
    decimal_mark: str | None = None  # "," or "."
    sheet: str | None = None  # the title of a workbook's sheet
