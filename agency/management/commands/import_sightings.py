import json
from pathlib import Path
from typing import Any

from django.core.management.base import CommandParser
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from agency.core.commands import StopcheckCommand
from agency.management.sheets import add_sheet_arguments, load_sheet
from agency.sightings.importing import KIND, import_sightings


class Command(StopcheckCommand):
    help = gettext_lazy("Read visits that were made without a plan or a phone. A row is a bus.")

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("file", type=Path, metavar="FILE", help=_("a spreadsheet or a CSV file"))
        parser.add_argument("--json", action="store_true", help=_("print the counts and the warnings as JSON"))
        add_sheet_arguments(parser)

    def run(self, **options: Any) -> None:
        imported = load_sheet(Path(options["file"]), options, import_sightings, KIND)
        if options["json"]:
            self.stdout.write(json.dumps(imported.as_json(), indent=2))
            return
        for warning in imported.warnings:
            self.notice(_("Warning: %(warning)s") % {"warning": warning})
        self.stdout.write(str(imported))
