from pathlib import Path
from typing import Any

from django.core.management.base import CommandParser
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from routing import cdp
from routing.management.planning import PlanningCommand
from routing.plans.instances import stored_instance
from routing.plans.planning import model_for


class Command(PlanningCommand):
    help = gettext_lazy("Write the instance behind a day's plan, or the one that planning the day now would solve.")

    def add_arguments(self, parser: CommandParser) -> None:
        super().add_arguments(parser)
        parser.add_argument("--out", type=Path, required=True, help=_("the file; gzipped if it ends in .gz"))

    def run(self, **options: Any) -> None:
        date, out = self.date(options), Path(options["out"])
        with self.progress() as progress:
            instance = stored_instance(date, progress) if options["shifts"] is None else None
        if instance is None:
            with self.progress() as progress:
                _feed, model = model_for(date, self.duties(options), progress=progress)
            instance = model.instance
            self.mention_stand_ins(options)
            if model.inputs.office is None:
                self.notice(_("No office is set, so a central stop stands in for it."))
            for notice in model.notices:
                self.notice(notice)
        out.parent.mkdir(parents=True, exist_ok=True)
        cdp.write_instance(instance, out)
        self.stdout.write(
            _("%(file)s: %(stops)s stops, %(lines)s lines")
            % {"file": out, "stops": len(instance.stops), "lines": len(instance.lines)}
        )
