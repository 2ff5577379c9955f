"""Passengers a year on each line, typed in or imported."""

from collections.abc import Mapping
from decimal import Decimal
from typing import NamedTuple

from django.db import transaction
from django.utils.translation import gettext as _

from agency.core.audit import Actor, audit
from agency.models import Line
from agency.network.lookup import LINE_COLUMNS, lines_named, one_line
from agency.spreadsheets import Choices, Sheet, SheetError, read_sheet
from agency.spreadsheets.headers import plain

MOST_PASSENGERS = 9_999_999_999

_PASSENGERS = ["passengers", "passengers a year", "passengers per year", "annual passengers", "yearly passengers"]
_COLUMNS = LINE_COLUMNS | {"passengers": [*_PASSENGERS, "ridership", "annual ridership", "boardings", "pax"]}
_REQUIRED = [["line", "passengers"], ["line_number", "passengers"], ["line_id", "passengers"]]
_TOTALS = {"total", "totals", "grandtotal", "sum", "alllines"}
_LEAST_ROUNDED = 1000  # a smaller number with decimals is more likely in thousands or millions


class ImportedRidership(NamedTuple):
    changed: int
    unchanged: int


@transaction.atomic
def set_passengers(passengers: Mapping[int, int | None], user: Actor) -> int:
    """Store passengers a year by the lines' primary keys. Returns how many lines changed."""
    lines = Line.objects.select_for_update().defer("geometry").filter(pk__in=passengers)
    changed = [line for line in lines if line.passengers != passengers[line.pk]]
    for line in changed:
        audit(user, "edited", line, changes={"passengers": [line.passengers, passengers[line.pk]]})
        line.passengers = passengers[line.pk]
    Line.objects.bulk_update(changed, ["passengers"], batch_size=200)
    return len(changed)


def import_ridership(data: bytes, name: str, choices: Choices, user: Actor) -> ImportedRidership:
    """Take every figure of a spreadsheet, or none. A line that it leaves out, or leaves empty, keeps its own."""
    sheet = read_sheet(data, name, _COLUMNS, _REQUIRED, choices)
    named = lines_named(sheet)
    passengers: dict[int, int] = {}
    first_rows: dict[int, int] = {}
    faults = []
    for row, number in enumerate(sheet.numbers("passengers")):
        lines = named.candidates(row)
        if number is None or (not lines and plain(named.text(row)) in _TOTALS):
            continue
        try:
            if not named.key(row):
                raise sheet.error(row, "passengers", _("this row names no line. If it is a total, remove it."))
            line, count = one_line(sheet, row, named.key(row), lines), _count(sheet, row, number)
            first = first_rows.setdefault(line.pk, row)
            if passengers.setdefault(line.pk, count) != count:
                cause = _("line %(line)d of the file gives it another figure. Give one total for the year.")
                raise sheet.error(row, named.key(row), cause % {"line": sheet.lines[first]})
        except SheetError as fault:
            faults.append(fault)
    if faults:
        raise SheetError.of_all(faults)
    if not passengers:
        raise SheetError.at(sheet.name, None, _("no row gives a number of passengers."))
    changed = set_passengers(passengers, user)
    return ImportedRidership(changed, len(passengers) - changed)


def ridership_rows() -> list[list[object]]:
    """The current lines as a table that can be filled in and imported."""
    lines = Line.objects.filter(retired=False).defer("geometry")
    rows: list[list[object]] = [[line.gtfs_id, line.name, line.long_name, line.passengers] for line in lines]
    return [["Route id", "Line", "Name", "Passengers a year"], *rows]


def _count(sheet: Sheet, row: int, number: Decimal) -> int:
    if not 0 <= number <= MOST_PASSENGERS or (number < _LEAST_ROUNDED and number != int(number)):
        raise sheet.error(row, "passengers", _("give a whole number of passengers, such as 1200000."))
    return round(number)
