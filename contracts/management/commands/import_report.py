import datetime
import json
from functools import partial
from pathlib import Path
from typing import Any

from django.core.management.base import CommandParser
from django.db import transaction
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from agency.core.commands import StopcheckCommand
from agency.errors import InputError
from agency.management.sheets import add_sheet_arguments, load_sheet
from contracts.core.months import parse_month
from contracts.previews.effects import effects_of
from contracts.reports.preview import KIND, UNLISTED, Preview, read_report
from contracts.reports.store import accept, already_loaded, keep
from contracts.reports.summary import cancelled_runs, causes_of, replacements, warnings_of


class Command(StopcheckCommand):
    help = gettext_lazy("Read an operator's report of cancelled runs, and put it in force for its months.")

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument(
            "file", type=Path, metavar="FILE", help=_("a TIDES table or a plain list, as a spreadsheet")
        )
        parser.add_argument("--dry-run", action="store_true", help=_("show what it would change, and store nothing"))
        parser.add_argument("--json", action="store_true", help=_("print the cancelled runs and the warnings as JSON"))
        parser.add_argument("--month", metavar="YYYY-MM", help=_("take only this month's rows"))
        parser.add_argument("--operator", metavar="ID", help=_("take only the lines of this agency_id"))
        parser.add_argument("--received", metavar="YYYY-MM-DD", help=_("the day on which it came, if not today"))
        parser.add_argument(
            "--unlisted", choices=UNLISTED, help=_("what the runs are that a table of trips performed leaves out")
        )
        add_sheet_arguments(parser)

    def run(self, **options: Any) -> None:
        preview = _read(options)
        warnings = warnings_of(preview.report, preview.periods, preview.rows)
        effects = effects_of(preview) if options["dry_run"] else []
        if already_loaded(preview.report):
            self.notice(_("This file has been loaded before, so nothing changed."))
        else:
            for change in [*replacements(preview.report, preview.periods, preview.rows), *effects]:
                self.notice(str(change))
            if preview.periods and not options["dry_run"]:
                with transaction.atomic():
                    accept(keep(preview))
        if options["json"]:
            answer = {
                "cancelled": cancelled_runs(preview.rows),
                "causes": causes_of(preview.rows),
                "warnings": warnings,
            }
            self.stdout.write(json.dumps(answer | {"effects": [effect.as_json() for effect in effects]}, indent=2))
            return
        for warning in warnings:
            self.notice(_("Warning: %(warning)s") % {"warning": warning})
        counted = sum(row.period is not None for row in preview.rows)
        facts = {"name": preview.report.name, "runs": counted, "others": len(preview.rows) - counted}
        self.stdout.write(_("%(name)s: Cancelled runs: %(runs)d. Rows not counted: %(others)d.") % facts)
        if options["dry_run"]:
            self.notice(_("This was a dry run, so nothing was stored."))


def _read(options: dict[str, Any]) -> Preview:
    reader = partial(
        read_report,
        month=parse_month(options["month"]) if options["month"] else None,
        operator_id=options["operator"],
        received=_parse_date(options["received"]) if options["received"] else None,
        unlisted=options["unlisted"],
    )
    return load_sheet(Path(options["file"]), options, reader, KIND, remember=False)  # accepting it remembers


def _parse_date(text: str) -> datetime.date:
    try:
        return datetime.date.fromisoformat(str(text).strip())
    except ValueError:
        raise InputError(_("“%(value)s” is not a date. Write it like 2026-11-17.") % {"value": text}) from None
