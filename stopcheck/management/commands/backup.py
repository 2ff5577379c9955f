import sys
from pathlib import Path
from typing import Any

from django.core.management.base import CommandParser
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from agency.core.commands import StopcheckCommand
from agency.errors import InputError
from stopcheck.backup import save, save_to


class Command(StopcheckCommand):
    help = gettext_lazy("Write the whole site to one file. The site may go on running.")
    needs_database = False  # a backup made before an upgrade must not be the one to carry it out

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("file", metavar="FILE.zip", help=_("a new file, or - for standard output"))

    def run(self, **options: Any) -> None:
        if options["file"] == "-" and sys.stdout.isatty():
            raise InputError(_("A backup cannot be shown on a terminal. Name a file, or redirect the output."))
        with self.progress() as progress:
            if options["file"] == "-":
                # Its own buffer, since an unbuffered standard output may take only a part of what is written.
                with open(sys.stdout.fileno(), "wb", closefd=False) as output:
                    manifest = save(output, progress)
            else:
                manifest = save_to(Path(options["file"]), progress)
        facts = {"rows": manifest.rows, "files": len(manifest.files)}
        self.notice(_("The backup is complete. Rows: %(rows)s. Files: %(files)s.") % facts)
