"""Reading and writing spreadsheets, without Django."""

from agency.spreadsheets.choices import Choices
from agency.spreadsheets.errors import Ambiguous, SheetError
from agency.spreadsheets.outline import Outline
from agency.spreadsheets.reading import read_sheet
from agency.spreadsheets.sheet import Sheet
from agency.spreadsheets.writing import CSV_TYPE, XLSX_TYPE, Percent, write_csv, write_xlsx

__all__ = [
    "CSV_TYPE",
    "XLSX_TYPE",
    "Ambiguous",
    "Choices",
    "Outline",
    "Percent",
    "Sheet",
    "SheetError",
    "read_sheet",
    "write_csv",
    "write_xlsx",
]
