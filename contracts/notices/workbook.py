"""A notice as the workbook in which the operator answers."""

import datetime
import io
from collections.abc import Iterator, Sequence

from django.utils import translation
from django.utils.translation import gettext as _

from agency.lib.clock import DAY, format_time
from agency.spreadsheets import Percent, write_xlsx
from contracts.models.notices import Answer, Notice
from contracts.notices.document import NoticeDocument
from contracts.statements.evidence_rows import evidence_rows

_Rows = Iterator[Sequence[object]]
_ANSWER, _REASON, _WHY = "H", "I", "L"  # columns of the first sheet


def notice_workbook(notice: Notice) -> bytes:
    document: NoticeDocument = notice.document
    with translation.override(notice.language):
        sheets = {
            _("Answers"): _answers(notice, document),
            _("How to answer"): _instructions(notice, document),
            _("Evidence"): evidence_rows([*document["findings"], *document["queries"]]),
        }
        return _ready_to_fill(write_xlsx(sheets))


def _answers(notice: Notice, document: NoticeDocument) -> _Rows:
    run = _("Date"), _("Line"), _("Towards"), _("Due"), _("Kind")
    yield (
        _("Notice"),
        _("Finding"),
        *run,
        _("Answer"),
        _("Reason"),
        _("Runs"),
        _("How many of them"),
        _("Why"),
        _("Chance"),
    )
    for kind, cases in ((_("Finding"), document["findings"]), (_("Query"), document["queries"])):
        for case in cases:
            when = datetime.date.fromisoformat(case["date"]), case["line"], case["headsign"]
            due = format_time(case["time"] % DAY)[:5]
            runs = "; ".join(f"{trip_id} ({format_time(start)})" for trip_id, start in case["runs"])
            chance = None if case["chance"] is None else Percent(case["chance"])
            yield str(notice), case["id"], *when, due, kind, "", "", runs, case["count"], case["why"], chance


def _instructions(notice: Notice, document: NoticeDocument) -> _Rows:
    yield _("Notice"), str(notice)
    if document["simulated"]:
        yield (_("Simulated: the operator, its report and the sightings are generated."),)
    yield _("Contract"), document["letter"]["reference"]
    yield _("Answer by"), notice.answer_by
    words = {"admitted": Answer.Position.ADMITTED.label, "contested": Answer.Position.CONTESTED.label}
    yield _("Answer"), _("On each row of the first sheet, choose “%(admitted)s” or “%(contested)s”.") % words
    yield _("Reason"), _("Say what happened. Send any proof as separate files, each named by its finding's number.")
    yield _("Finding"), _("Leave each row's number as it is. You may sort the rows.")


def _ready_to_fill(data: bytes) -> bytes:
    """Mark the two columns that are the operator's, and offer the two answers in a list."""
    from openpyxl import load_workbook
    from openpyxl.styles import Alignment, PatternFill
    from openpyxl.worksheet.datavalidation import DataValidation

    book = load_workbook(io.BytesIO(data))
    sheet = book.worksheets[0]
    choices = DataValidation(type="list", formula1='"{}"'.format(",".join(map(str, Answer.Position.labels))))
    choices.add(f"{_ANSWER}2:{_ANSWER}{sheet.max_row}")
    sheet.add_data_validation(choices)
    for column, width in ((_ANSWER, 14), (_REASON, 50)):
        sheet.column_dimensions[column].width = width
        for cell in sheet[column][1:]:
            cell.fill = PatternFill("solid", fgColor="FFF8DC")
    for cell in (*sheet[_REASON], *sheet[_WHY]):
        cell.alignment = Alignment(wrap_text=True, vertical="top")
    file = io.BytesIO()
    book.save(file)
    return file.getvalue()
