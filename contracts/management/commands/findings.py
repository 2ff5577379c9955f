import json
from typing import Any

from django.core.management.base import CommandParser
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from agency.core.commands import StopcheckCommand
from agency.lib.clock import format_time
from agency.templatetags.ui import percent
from contracts.core.months import parse_month
from contracts.findings.refresh import check_month
from contracts.models.findings import Finding
from contracts.models.reports import ReportPeriod


class Command(StopcheckCommand):
    help = gettext_lazy("Compare a month's report and record with the sightings, and list the runs that seem hidden.")

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("--month", required=True, metavar="YYYY-MM", help=_("the month to compare"))
        parser.add_argument("--json", action="store_true", help=_("print the findings and the hidden share as JSON"))

    def run(self, **options: Any) -> None:
        month = parse_month(options["month"])
        with self.progress() as progress:
            check = check_month(month, progress)
        if not ReportPeriod.objects.filter(in_force=True, month=month).exists():
            self.notice(_("There is no report for this month, so no run can be called hidden yet."))
        standing = Finding.objects.filter(month=month, kind=Finding.Kind.HIDDEN).select_related("line")
        findings = list(standing.exclude(state__in=[Finding.State.LAPSED, Finding.State.DISMISSED]))
        share = (check.estimates or {}).get("hidden_share")
        if options["json"]:
            self.stdout.write(json.dumps({"findings": list(map(_as_json, findings)), "hidden_share": share}, indent=2))
            return
        for finding in findings:
            self.stdout.write(f"{finding}\t{percent(finding.chance)}\t{finding.get_state_display()}")
        firm = sum(finding.firm for finding in findings)
        counts = {"visits": check.visits, "firm": firm, "queries": len(findings) - firm}
        self.stdout.write(_("Visits: %(visits)d. Firm findings: %(firm)d. Queries: %(queries)d.") % counts)
        if share:
            figures = {name: percent(share[name], 1) for name in ("estimate", "low", "high")}
            self.stdout.write(_("Hidden in all: %(estimate)s of the runs, between %(low)s and %(high)s.") % figures)


def _as_json(finding: Finding) -> dict[str, Any]:
    return {
        "id": finding.pk,
        "date": finding.date.isoformat(),
        "line": finding.line.name,
        "trip_ids": [trip_id for trip_id, _start in finding.runs],
        "trip_starts": [format_time(start) for _trip_id, start in finding.runs],
        "count": finding.count,
        "chance": finding.chance,
        "firm": finding.firm,
        "state": finding.state,
    }
