import shutil
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO, Any

from django.conf import settings
from django.core.management.base import CommandParser
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from agency.core.commands import StopcheckCommand
from stopcheck.backup import restore


class Command(StopcheckCommand):
    help = gettext_lazy("Fill a stopped site from a backup. It may come from an earlier release, or another database.")
    needs_database = False  # it makes the tables itself

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("file", metavar="FILE.zip", help=_("a backup, or - for standard input"))
        parser.add_argument("--replace", action="store_true", help=_("delete the data that the site holds now"))

    def run(self, **options: Any) -> None:
        with _opened(options["file"]) as file, self.progress() as progress:
            manifest = restore(file, replace=options["replace"], progress=progress)
        facts = {"time": manifest.made_at, "rows": manifest.rows, "files": len(manifest.files)}
        self.notice(_("The site is as it was at %(time)s. Rows: %(rows)s. Files: %(files)s.") % facts)


@contextmanager
def _opened(name: str) -> Iterator[IO[bytes]]:
    if name != "-":
        with Path(name).open("rb") as file:
            yield file
        return
    with tempfile.TemporaryFile(dir=settings.STOPCHECK_HOME) as copy:  # a zip is read from its end
        shutil.copyfileobj(sys.stdin.buffer, copy)
        yield copy
