from typing import Any

from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from agency.core.commands import StopcheckCommand
from agency.errors import InputError
from routing.planner import warm_up


class Command(StopcheckCommand):
    help = gettext_lazy("Compile the solver now. Otherwise the first plan waits for that.")
    needs_database = False

    def run(self, **options: Any) -> None:
        with self.progress() as progress:
            warm_up.finish(progress)
        if parts := warm_up.missing():
            message = _("The solver could not be compiled. To see why, run: python -m routing.planner.warm_up %(part)s")
            raise InputError(message % {"part": parts[0]})
        self.notice(_("The solver is compiled."))
