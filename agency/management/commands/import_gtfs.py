import json
from pathlib import Path
from typing import Any

from django.core.management.base import CommandParser
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from agency.core.commands import StopcheckCommand
from agency.models import Feed
from agency.network.feeds import current_feed, today


class Command(StopcheckCommand):
    help = gettext_lazy("Import a GTFS feed and make it the current one.")

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("feed", type=Path, metavar="FEED.zip", help=_("a GTFS zip, or its unzipped folder"))
        parser.add_argument("--json", action="store_true", help=_("print the counts, dates and warnings as JSON"))

    def run(self, **options: Any) -> None:
        from agency.network.changes import in_force_from
        from agency.network.importing import import_feed

        previous = current_feed()
        with self.progress() as progress:
            feed = import_feed(options["feed"], progress=progress)
        if feed == previous:
            self.notice(_("This is already the current feed, so nothing changed."))
        elif previous and previous.is_demo:
            self.notice(_("The demo city has been removed, with its office, controllers and plans."))
        if options["json"]:
            self.stdout.write(json.dumps(_summary(feed), indent=2))
            return
        for warning in feed.warnings:
            self.notice(_("Warning: %(warning)s") % {"warning": warning})
        line = _("%(name)s: %(first_date)s to %(last_date)s. Stops: %(stops)d. Lines: %(lines)d. Trips: %(trips)d.")
        self.stdout.write(line % {"name": feed.name, **_summary(feed)})
        if (starts := in_force_from(feed)) and starts > today():
            self.notice(_("It comes into force on %(date)s.") % {"date": starts})
        if feed.last_date < today():
            self.notice(_("This feed has expired. Plans can be made only for the dates that it covers."))


def _summary(feed: Feed) -> dict[str, Any]:
    return {
        "stops": feed.stop_count,
        "lines": feed.line_count,
        "trips": feed.trip_count,
        "first_date": feed.first_date.isoformat(),
        "last_date": feed.last_date.isoformat(),
        "warnings": feed.warnings,
    }
