import datetime
import json
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from django.core.management.base import CommandParser
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from agency.errors import InputError
from agency.templatetags.ui import hhmm
from routing.coverage.preparing import prepare_report
from routing.exports.plan_json import plan_document
from routing.management.options import check_seconds
from routing.management.planning import PlanningCommand
from routing.models import Plan, PlanningSettings, Route
from routing.plans.failures import failure_notices
from routing.plans.notices import notices_of
from routing.plans.planning import PlanOptions, Proposal, make_plan, preview

MOST_DAYS = 366


class Command(PlanningCommand):
    help = gettext_lazy("Plan a day now, without a worker, and store it. With --days, only preview.")

    def add_arguments(self, parser: CommandParser) -> None:
        super().add_arguments(parser)
        parser.add_argument("--days", type=int, help=_("preview this many days in a row, and store nothing"))
        parser.add_argument("--seconds", type=float, help=_("time to look for each day's routes"))
        parser.add_argument("--seed", type=int, help=_("in place of the secret seed"))
        parser.add_argument("--out", type=Path, help=_("the folder for each day's YYYY-MM-DD.json"))

    def run(self, **options: Any) -> None:
        days, seed, out = options["days"], options["seed"], options["out"]
        if days is not None and not 1 <= days <= MOST_DAYS:
            raise InputError(_("--days must be from 1 to %(most)s.") % {"most": MOST_DAYS})
        if seed is not None and not 0 <= seed < 2**63:
            raise InputError(_("--seed must be from 0 to %(most)s.") % {"most": 2**63 - 1})
        seconds = None if options["seconds"] is None else check_seconds(options["seconds"])
        plan_options = PlanOptions(self.duties(options), seconds, seed)
        date = self.date(options)
        if out:
            Path(out).mkdir(parents=True, exist_ok=True)

        if days is None:
            with self.progress() as progress:
                plans = [make_plan(date, plan_options, progress=progress)]
            self._report(plans[0], list(plans[0].routes.all()), out)
            if plans[0].status == Plan.Status.DRAFT:
                self.notice(_("The plan is a draft until a planner publishes it."))
            prepare_report()
        else:
            plans = self._preview(date, days, plan_options, out)
        self.mention_stand_ins(options)
        notices = [notice for plan in plans for notice in notices_of(plan)]
        for notice in filter(None, dict.fromkeys([*notices, PlanningSettings.load().retired_warning()])):
            self.notice(notice)

    def _preview(self, first: datetime.date, days: int, options: PlanOptions, out: Path | None) -> list[Plan]:
        plans, reasons = [], []
        with self.progress() as progress:
            for _date, outcome in preview(first, days, options, progress):
                if isinstance(outcome, Proposal):
                    self._report(outcome.plan, outcome.routes, out)
                    plans.append(outcome.plan)
                else:
                    reasons.append(outcome)
        if not plans:
            raise reasons[0]
        for reason in reasons:
            self.notice(str(reason))
        return plans

    def _report(self, plan: Plan, routes: Sequence[Route], out: Path | None) -> None:
        if out:
            text = json.dumps(plan_document(plan, routes), indent=1, ensure_ascii=False)
            Path(out, f"{plan.date}.json").write_text(text + "\n", encoding="utf-8")
        self.stdout.write(
            _("%(date)s: %(visits)s visits, %(runs)s runs watched, %(lines)s of %(all)s lines checked")
            % {
                "date": plan.date,
                "visits": sum(len(route.visits) for route in routes),
                "runs": plan.runs_watched,
                "lines": plan.all_lines_checked,
                "all": plan.all_lines,
            }
        )
        for notice in failure_notices(plan.failed_parts):
            self.notice(f"{plan.date}: {notice}")
        if left_out := sum(bool(asked["reason"]) for asked in plan.requests):
            words = {"date": plan.date, "count": left_out, "all": len(plan.requests)}
            self.notice(_("%(date)s leaves out %(count)s of %(all)s complaints and pins.") % words)
        for asked in plan.requests:
            if shift := asked.get("shift"):
                words = {"date": plan.date, "place": asked["place"], "start": hhmm(shift[0]), "end": hhmm(shift[1])}
                self.notice(_("%(date)s: a shift from %(start)s to %(end)s would reach %(place)s.") % words)
