import json
from functools import partial
from pathlib import Path
from typing import Any

from django.core.management.base import CommandParser
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from agency.complaints.importing import KIND, import_complaints
from agency.core.commands import StopcheckCommand
from agency.management.sheets import add_sheet_arguments, load_sheet


class Command(StopcheckCommand):
    help = gettext_lazy("Read a list of complaints. Rows that were imported before are passed over.")

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("file", type=Path, metavar="FILE", help=_("a spreadsheet with a row for each complaint"))
        parser.add_argument("--json", action="store_true", help=_("print the counts and the warnings as JSON"))
        add_sheet_arguments(parser)

    def run(self, **options: Any) -> None:
        imported = load_sheet(options["file"], options, partial(import_complaints, user=None), KIND)
        if options["json"]:
            self.stdout.write(json.dumps(imported._asdict(), indent=2))
            return
        for warning in imported.warnings:
            self.notice(_("Warning: %(warning)s") % {"warning": warning})
        self.stdout.write(imported.summary)
