import json
from pathlib import Path
from typing import Any

from django.core.management.base import CommandParser
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from agency.core.commands import StopcheckCommand
from agency.errors import InputError
from agency.spreadsheets import Ambiguous
from contracts.models.records import RecordImport
from contracts.previews.evidence_effects import price_record
from contracts.records.importing import import_record


class Command(StopcheckCommand):
    help = gettext_lazy("Read the operator's record of the runs that it says it made.")

    def add_arguments(self, parser: CommandParser) -> None:
        kinds = _("TIDES stop_visits and trips_performed, or GTFS-Realtime messages: files, folders or archives")
        parser.add_argument("files", nargs="+", type=Path, metavar="FILE", help=kinds)
        parser.add_argument("--dry-run", action="store_true", help=_("say what it would change, and keep nothing"))
        parser.add_argument("--json", action="store_true", help=_("print what was read as JSON"))
        parser.add_argument("--date-order", choices=["dmy", "mdy"], help=_("how to read dates such as 03/04/2026"))

    def run(self, **options: Any) -> None:
        paths = [(path, path.name or str(path)) for path in map(Path, options["files"])]
        try:
            with self.progress() as progress:
                imported = import_record(
                    paths, date_order=options["date_order"], progress=progress, preview=options["dry_run"]
                )
        except Ambiguous as question:
            answers = _(", or ").join(f"--date-order {value} ({label})" for value, label in question.alternatives)
            raise InputError(_("%(question)s Add %(answers)s.") % {"question": question, "answers": answers}) from None
        if imported.stored is None:
            self.notice(_("This record has been loaded before, so nothing changed."))
        effects = self._try_out(imported.stored) if options["dry_run"] and imported.stored else []
        if options["json"]:
            self.stdout.write(json.dumps(imported.as_json() | {"effects": effects}, indent=2))
            return
        for warning in imported.warnings:
            self.notice(_("Warning: %(warning)s") % {"warning": warning})
        facts = imported.as_json() | {"days": len(imported.dates)}
        self.stdout.write(
            _("Days: %(days)d. Runs: %(runs)d. Cancelled: %(cancelled)d. Passing times: %(times)d.") % facts
        )

    def _try_out(self, preview: RecordImport) -> list[dict[str, Any]]:
        try:
            effects = price_record(preview)
        finally:
            preview.delete()
        for effect in effects:
            self.notice(str(effect))
        self.notice(_("This was a dry run, so nothing was stored."))
        return [effect.as_json() for effect in effects]
