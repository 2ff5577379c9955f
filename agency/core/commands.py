"""What all of Stopcheck's commands share."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from django.core.management.base import BaseCommand, CommandError, CommandParser
from django.db import DatabaseError, OperationalError
from django.utils.translation import gettext as _
from django_stubs_ext import StrOrPromise

from agency.core.database import is_damage, migrate
from agency.errors import InputError
from agency.lib.progress import Progress, silent, stage_lines


class Error(CommandError):
    """Django prints the name of the class before the message."""


class StopcheckCommand(BaseCommand):
    """Implement `run`. Results go to `self.stdout`, and everything else to standard error."""

    help: StrOrPromise  # type: ignore[assignment]
    needs_database = True
    requires_system_checks: list[str] = []  # they import every view, which would slow every command
    suppressed_base_arguments = {
        "--force-color",
        "--no-color",
        "--pythonpath",
        "--settings",
        "--traceback",
        "--verbosity",
        "--version",
    }
    _quiet = False

    def run(self, **options: Any) -> None:
        raise NotImplementedError

    def create_parser(self, prog_name: str, subcommand: str, **kwargs: Any) -> CommandParser:
        self.help = str(self.help)  # argparse cannot wrap a lazy translation
        return super().create_parser(prog_name, subcommand, **kwargs)

    def handle(self, *args: Any, **options: Any) -> None:
        self._quiet = options["verbosity"] == 0
        try:
            if self.needs_database:
                self._prepare_database()
            self.run(**options)
        except InputError as error:
            raise Error(str(error)) from error
        except OSError as error:
            raise Error(f"{error.filename}: {error.strerror}" if error.filename else str(error)) from error
        except DatabaseError as error:
            if not isinstance(error, OperationalError) and not is_damage(error):
                raise
            raise _database_failure(error) from error

    def notice(self, text: str) -> None:
        self.stderr.write(str(text), style_func=str)

    @contextmanager
    def progress(self) -> Iterator[Progress]:
        """A bar on a terminal. A log gets a line for each stage."""
        if self._quiet:
            yield silent
            return
        if not sys.stderr.isatty():
            with stage_lines(self.notice) as lines:
                yield lines
            return
        from rich import console, progress

        columns = (
            progress.BarColumn(),
            progress.TaskProgressColumn(),
            progress.TimeElapsedColumn(),
            progress.TextColumn("{task.description}", markup=False),
        )
        terminal = console.Console(stderr=True)
        with progress.Progress(*columns, console=terminal, transient=True, redirect_stdout=False) as bar:
            task = bar.add_task("", total=1)
            yield lambda share, message: bar.update(task, completed=share, description=str(message))

    def _prepare_database(self) -> None:
        try:
            migrate()
        except DatabaseError as error:
            raise _database_failure(error) from error


def _database_failure(error: Exception) -> Error:
    return Error(_("Cannot use the database: %(cause)s") % {"cause": str(error).partition("\n")[0]})
