"""Complaints from a spreadsheet: all of them or none, and none twice."""

import hashlib
import json
from collections import Counter
from typing import Any, NamedTuple

from django.db import IntegrityError, transaction
from django.utils.translation import gettext as _

from agency.complaints.actions import log
from agency.complaints.import_cleaning import unknown_states
from agency.complaints.import_rows import COLUMNS, REQUIRED, ComplaintRows
from agency.core.audit import Actor
from agency.errors import InputError
from agency.models.complaints import Complaint
from agency.network.lookup import loosely
from agency.spreadsheets import Choices, Sheet, SheetError, read_sheet
from agency.spreadsheets.errors import shortened

MOST_ROWS = 2000
_MOST_TITLES = 8


class ImportedComplaints(NamedTuple):
    added: int
    known: int  # rows that were imported before
    closed: int  # rows that the file itself calls closed
    warnings: list[str]


def import_complaints(data: bytes, name: str, choices: Choices, user: Actor) -> ImportedComplaints:
    sheet = read_sheet(data, name, COLUMNS, REQUIRED, choices)
    if not sheet.lines:
        raise SheetError.at(sheet.name, None, _("there is no row under the header."))
    if len(sheet) > MOST_ROWS:
        cause = _("one import takes up to %(limit)d complaints. Split the file.")
        raise SheetError.at(sheet.name, None, cause % {"limit": MOST_ROWS})
    rows = ComplaintRows(sheet)
    wanted = [row for row in range(len(sheet)) if not rows.is_closed(row)]
    try:
        added = _add(sheet, rows, wanted, user)
    except IntegrityError:
        raise InputError(_("Someone imported these complaints at the same moment. Look at the list.")) from None
    return ImportedComplaints(added, len(wanted) - added, len(sheet) - len(wanted), _warnings(sheet))


def source_key(*facts: Any) -> str:
    return "1:" + hashlib.sha256(json.dumps(facts, default=str).encode()).hexdigest()


def _warnings(sheet: Sheet) -> list[str]:
    warnings = []
    if sheet.ignored:
        titles = ", ".join(map(shortened, sheet.ignored[:_MOST_TITLES]))
        warnings.append(_("These columns were not read: %(titles)s.") % {"titles": titles})
    if states := unknown_states(sheet):
        named = ", ".join(map(shortened, states[:_MOST_TITLES]))
        warnings.append(_("Rows with these statuses were taken to be open: %(states)s.") % {"states": named})
    if sheet.encoding_guessed:
        warnings.append(_("The file is not in UTF-8, and was read as Windows-1252. Check the accents in the notes."))
    return warnings


@transaction.atomic
def _add(sheet: Sheet, rows: ComplaintRows, wanted: list[int], user: Actor) -> int:
    known = set(map(loosely, Complaint.objects.exclude(reference="").values_list("reference", flat=True)))
    first_rows: dict[str, int] = {}
    alike: Counter[str] = Counter()
    added, faults = 0, []
    for row in wanted:
        reference = loosely(rows.reference(row))  # a spreadsheet saves 007 as 7
        try:
            if reference and (first := first_rows.setdefault(reference, row)) != row:
                raise sheet.error(row, "reference", _("line %(line)d has it too.") % {"line": sheet.lines[first]})
            if reference in known:
                continue
            fields = rows.fields(row)
            content = source_key(*rows.identity(row, fields))
            alike[content] += 1  # two callers may say the very same thing
            key = source_key(reference) if reference else source_key(content, alike[content])
            if not Complaint.objects.filter(source_key=key).exists():
                log(user, file=sheet.name, source_key=key, **fields)
                added += 1
        except SheetError as fault:
            faults.append(fault)
        except InputError as fault:
            faults.append(SheetError.at(sheet.name, sheet.lines[row], str(fault)))
    if faults:
        raise SheetError.of_all(faults)
    return added
