"""Passengers a year on each line, typed in or imported."""

from collections.abc import Mapping, Sequence
from decimal import Decimal
from typing import NamedTuple

from django.db import transaction
from django.utils.translation import gettext as _

from agency.core.audit import Actor, audit
from agency.lib.search_text import fold
from agency.models import Line
from agency.models.network import RouteId
from agency.network.feeds import current_feed, feed_in_force, today
from agency.network.identity import ids_on
from agency.network.lookup import LINE_COLUMNS, lines_named, one_line
from agency.spreadsheets import Choices, Sheet, SheetError, read_sheet
from agency.spreadsheets.headers import plain

MOST_PASSENGERS = 9_999_999_999

_PASSENGERS = ["passengers", "passengers a year", "passengers per year", "annual passengers", "yearly passengers"]
_PASSEGGERI = [
    *["passeggeri", "passeggeri annui", "passeggeri anno", "passeggeri all'anno", "passeggeri trasportati"],
    *["viaggiatori", "saliti"],
]
_COLUMNS = LINE_COLUMNS | {
    "passengers": [*_PASSENGERS, "ridership", "annual ridership", "boardings", "pax", *_PASSEGGERI],
    "name": ["name", "nome", "route long name", "percorso"],
}
_REQUIRED = [["line", "passengers"], ["line_number", "passengers"], ["line_id", "passengers"]]
_TOTALS = {"total", "totals", "grandtotal", "sum", "alllines", "totale", "totali", "tuttelelinee"}
_LEAST_ROUNDED = 1000  # a smaller number with decimals is more likely in thousands or millions


class ImportedRidership(NamedTuple):
    changed: int
    unchanged: int
    warnings: Sequence[str] = ()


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
    """Take every figure of a spreadsheet, or none. A line that it leaves out, or leaves empty, keeps its own.

    Rows that name different routes of one line add up.
    """
    sheet = read_sheet(data, name, _COLUMNS, _REQUIRED, choices, labels=_labels())
    named = lines_named(sheet)
    names, routes = sheet.texts("name"), _routes_by_name()
    parts: dict[int, dict[str, tuple[int, int]]] = {}  # by line and route: the first row, and its figure
    faults = []
    for row, number in enumerate(sheet.numbers("passengers")):
        lines = named.candidates(row)
        lines = [line for line in lines if fold(line.long_name) == fold(names[row])] or lines  # tells namesakes apart
        if number is None or (not lines and plain(named.text(row)) in _TOTALS):
            continue
        try:
            if not named.key(row):
                raise sheet.error(row, "passengers", _("this row names no line. If it is a total, remove it."))
            line, count = one_line(sheet, row, named.key(row), lines), _count(sheet, row, number)
            own, route = parts.setdefault(line.pk, {}), routes.get((line.pk, named.text(row)), "")
            if own and (not route or "" in own):
                route = next(iter(own))  # a figure for the whole line adds to no other
            first, given = own.setdefault(route, (row, count))
            if given != count:
                cause = _("line %(line)d of the file gives it another figure. Give one total for the year.")
                raise sheet.error(row, named.key(row), cause % {"line": sheet.lines[first]})
        except SheetError as fault:
            faults.append(fault)
    if faults:
        raise SheetError.of_all(faults)
    passengers = {pk: sum(count for _row, count in own.values()) for pk, own in parts.items()}
    if not passengers:
        raise SheetError.at(sheet.name, None, _("no row gives a number of passengers."))
    changed = set_passengers(passengers, user)
    return ImportedRidership(changed, len(passengers) - changed, sheet.warnings)


def ridership_rows() -> list[list[object]]:
    """The current lines as a table that can be filled in and imported."""
    lines = Line.objects.filter(retired=False).defer("geometry")
    ids = ids_on(today())
    rows: list[list[object]] = [[ids.id_of(line), line.name, line.long_name, line.passengers] for line in lines]
    return [[_("Route id"), _("Line"), _("Name"), _("Passengers a year")], *rows]


def _labels() -> dict[str, str]:
    return {
        "line": _("Line"),
        "line_number": _("Line number"),
        "line_id": _("Route id"),
        "name": _("Name of the line"),
        "passengers": _("Passengers a year"),
    }


def _routes_by_name() -> dict[tuple[int, str], str]:
    """By line and text, what that text picks out of a line that has several routes: an id, or one of its numbers."""
    by_line: dict[int, list[RouteId]] = {}
    for route in RouteId.objects.filter(feed=feed_in_force(today()) or current_feed()):
        by_line.setdefault(route.line_id, []).append(route)
    named: dict[tuple[int, str], str] = {}
    for pk, routes in by_line.items():
        for texts in ({route.gtfs_id for route in routes}, {route.short_name for route in routes}):
            if len(texts) > 1:
                named |= {(pk, text): text for text in texts}
    return named


def _count(sheet: Sheet, row: int, number: Decimal) -> int:
    if not 0 <= number <= MOST_PASSENGERS or (number < _LEAST_ROUNDED and number != int(number)):
        raise sheet.error(row, "passengers", _("give a whole number of passengers, such as 1200000."))
    return round(number)
