import json
from pathlib import Path
from typing import Any

from django.core.management.base import CommandParser
from django.db import transaction
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from agency.core.commands import StopcheckCommand
from agency.errors import InputError
from agency.spreadsheets import Ambiguous, Choices
from agency.spreadsheets.reading import check_size
from contracts.core.months import parse_month
from contracts.reports.preview import Preview, read_report
from contracts.reports.store import accept, already_loaded, keep
from contracts.reports.summary import cancelled_runs, replacements, warnings_of


class Command(StopcheckCommand):
    help = gettext_lazy("Read an operator's report of cancelled runs, and put it in force for its months.")

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("file", type=Path, metavar="FILE", help=_("a TIDES table or a plain list, as CSV or xlsx"))
        parser.add_argument("--dry-run", action="store_true", help=_("show what it says, and store nothing"))
        parser.add_argument("--json", action="store_true", help=_("print the cancelled runs and the warnings as JSON"))
        parser.add_argument("--month", metavar="YYYY-MM", help=_("take only this month's rows"))
        parser.add_argument("--operator", metavar="ID", help=_("take only the lines of this agency_id"))
        parser.add_argument("--date-order", choices=["dmy", "mdy"], help=_("how to read dates such as 03/04/2026"))
        parser.add_argument("--sheet", help=_("the sheet to read, where a workbook has several that fit"))

    def run(self, **options: Any) -> None:
        preview = _read(options)
        if already_loaded(preview.report):
            self.notice(_("This file has been loaded before, so nothing changed."))
        else:
            for replacement in replacements(preview.periods, preview.rows):
                self.notice(str(replacement))
            if preview.periods and not options["dry_run"]:
                with transaction.atomic():
                    accept(keep(preview))
        cancelled, warnings = cancelled_runs(preview.rows), warnings_of(preview.report, preview.periods, preview.rows)
        if options["json"]:
            self.stdout.write(json.dumps({"cancelled": cancelled, "warnings": warnings}, indent=2))
            return
        for warning in warnings:
            self.notice(_("Warning: %(warning)s") % {"warning": warning})
        counted = sum(row.period is not None for row in preview.rows)
        facts = {"name": preview.report.name, "runs": counted, "others": len(preview.rows) - counted}
        self.stdout.write(_("%(name)s: Cancelled runs: %(runs)d. Rows not counted: %(others)d.") % facts)
        if options["dry_run"]:
            self.notice(_("This was a dry run, so nothing was stored."))


def _read(options: dict[str, Any]) -> Preview:
    path, choices = options["file"], Choices(date_order=options["date_order"], sheet=options["sheet"])
    month = parse_month(options["month"]) if options["month"] else None
    check_size(path.stat().st_size, path.name)
    try:
        return read_report(path.read_bytes(), path.name, choices, month=month, operator_id=options["operator"])
    except Ambiguous as question:
        flag = f"--{question.option.replace('_', '-')}"
        answers = _(", or ").join(f"{flag} {value} ({label})" for value, label in question.alternatives)
        raise InputError(_("%(question)s Add %(answers)s.") % {"question": question, "answers": answers}) from None
