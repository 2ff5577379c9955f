"""Complaints from a spreadsheet: all of them or none, and none twice."""

from collections import Counter
from typing import NamedTuple

from django.db import IntegrityError, transaction
from django.utils.translation import gettext as _
from django.utils.translation import ngettext

from agency.complaints.actions import log
from agency.complaints.import_columns import COLUMNS, REQUIRED, labels
from agency.complaints.import_rows import ComplaintRows
from agency.complaints.references import source_key
from agency.core.audit import Actor
from agency.errors import InputError
from agency.models.complaints import Complaint
from agency.network.lookup import loosely
from agency.spreadsheets import Choices, Sheet, SheetError, read_sheet

MOST_ROWS = 2000
KIND = "complaints"  # under which answers about columns and words are remembered


class ImportedComplaints(NamedTuple):
    added: int
    known: int  # rows that were imported before
    closed: int  # rows that the file itself calls closed
    warnings: list[str]

    @property
    def summary(self) -> str:
        added, known, closed = self.added, self.known, self.closed
        sentences = [
            (added, ngettext("%(count)d complaint is imported.", "%(count)d complaints are imported.", added)),
            (known, ngettext("%(count)d was here already.", "%(count)d were here already.", known)),
            (closed, ngettext("%(count)d closed one is left out.", "%(count)d closed ones are left out.", closed)),
        ]
        return " ".join(sentence % {"count": count} for count, sentence in sentences if count)


def import_complaints(data: bytes, name: str, choices: Choices, user: Actor) -> ImportedComplaints:
    sheet = read_sheet(data, name, COLUMNS, REQUIRED, choices, labels=labels())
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
    return ImportedComplaints(added, len(wanted) - added, len(sheet) - len(wanted), sheet.warnings)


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
            contents = [source_key(*rows.identity(row, fields)), source_key(*rows.first_identity(row, fields))]
            alike.update(contents)  # two callers may say the very same thing
            keys = [source_key(reference)] if reference else [source_key(own, alike[own]) for own in contents]
            if not Complaint.objects.filter(source_key__in=keys).exists():
                log(user, file=sheet.name, source_key=keys[0], **fields)
                added += 1
        except SheetError as fault:
            faults.append(fault)
        except InputError as fault:
            faults.append(SheetError.at(sheet.name, sheet.lines[row], str(fault)))
    if faults:
        raise SheetError.of_all(faults)
    return added
