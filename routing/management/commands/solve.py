from pathlib import Path
from typing import Any

from django.core.management.base import CommandParser
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from agency.core.commands import StopcheckCommand
from agency.errors import InputError
from routing import cdp
from routing.management.options import check_seconds, read_shifts


class Command(StopcheckCommand):
    help = gettext_lazy("Solves an instance file (cdp/1) and writes the solution as JSON.")
    needs_database = False

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("instance", type=Path, help=_("the instance: JSON, gzipped if its name ends in .gz"))
        parser.add_argument("--out", type=Path, required=True, metavar="FILE", help=_("where to write the solution"))
        parser.add_argument("--shifts", nargs="+", help=_("such as 180,360, in place of the instance's own shifts"))
        parser.add_argument("--seconds", type=float, default=10.0, help=_("the limit for solving (default: 10)"))
        parser.add_argument("--seed", type=int, default=0, help=_("for the random choices (default: 0)"))
        parser.add_argument("--method", choices=cdp.METHODS, default="auto", help=_("default: auto"))

    def run(self, **options: Any) -> None:
        out = options["out"]
        shifts = read_shifts(",".join(options["shifts"])) if options["shifts"] else None
        seconds = check_seconds(options["seconds"])
        _check_out(out, options["instance"])
        with self.progress() as progress:
            progress(0.0, _("Reading the instance"))
            instance = cdp.read_instance(options["instance"])
            solution = cdp.solve(
                instance.with_shifts(shifts) if shifts else instance,
                method=options["method"],
                seconds=seconds,
                seed=options["seed"],
                progress=progress,
            ).solution
        cdp.write_solution(solution, out)
        summary = _("Prize %(prize)s, written to %(out)s.")
        if solution.bound is not None:
            summary = _("Prize %(prize)s of at most %(bound)s, written to %(out)s.")
        self.stdout.write(summary % {"prize": solution.prize, "bound": solution.bound, "out": out})


def _check_out(out: Path, instance: Path) -> None:
    """Say now what would otherwise cost the whole time limit, or the instance."""
    if out.is_dir():
        raise InputError(_("--out must name a file, but %(out)s is a folder.") % {"out": out})
    if not out.parent.is_dir():
        raise InputError(_("--out: there is no folder %(folder)s.") % {"folder": out.parent})
    if out.exists() and out.samefile(instance):
        raise InputError(_("--out would overwrite the instance."))
