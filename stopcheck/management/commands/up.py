import shutil
import sys
from pathlib import Path
from typing import Any

from django.conf import settings
from django.core.management.base import CommandParser
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from agency.core.commands import StopcheckCommand
from agency.network.feeds import current_feed
from routing.planner import warm_up
from stopcheck.accounts.users import administrators, make_first_administrator
from stopcheck.up.site import HOST, reserve, serve


class Command(StopcheckCommand):
    help = gettext_lazy("Run the web server, the workers and the scheduler. Ctrl-C stops them all.")

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("feed", nargs="?", type=Path, metavar="FEED.zip", help=_("a GTFS feed to import first"))
        parser.add_argument("--port", type=int, default=8000, help=_("default: 8000; 0 takes any free port"))

    def run(self, **options: Any) -> None:
        with reserve(options["port"]) as listener, warm_up.in_background():
            self._load_network(options["feed"])
            self._queue_first_plan()
            self._say_how_to_sign_in()
            address = f"http://{HOST}:{listener.getsockname()[1]}/"
            ready = _("Stopcheck is ready at %(address)s (Ctrl-C stops it)") % {"address": address}
            serve(listener, when_ready=lambda: self._say(ready), notice=self.notice)
        self.notice(_("Stopcheck has stopped."))

    def _load_network(self, path: Path | None) -> None:
        from agency.demo.lifecycle import start_demo
        from agency.network.importing import import_feed, was_replaced

        if path and was_replaced(path):  # restarting with yesterday's command must not undo an upload
            self.notice(_("%(file)s has since been replaced. To go back to it, upload it again.") % {"file": path})
            path = None
        with self.progress() as progress:
            feed = import_feed(path, progress=progress) if path else current_feed() or start_demo(progress)
        facts = {"name": feed.name, "lines": feed.line_count, "stops": feed.stop_count, "last": feed.last_date}
        self.notice(_("Feed: %(name)s, with %(lines)s lines and %(stops)s stops, until %(last)s.") % facts)
        if feed.is_demo:
            self.notice(_("To replace the demo with your own network, upload a GTFS feed on the Feeds page."))
        for warning in feed.warnings if path else ():
            self.notice(_("Warning: %(warning)s") % {"warning": warning})
        self.notice(_("Data folder: %(home)s") % {"home": settings.STOPCHECK_HOME})

    def _queue_first_plan(self) -> None:
        from routing.first_run import prepare_first_plan

        for notice in prepare_first_plan():
            self.notice(notice)

    def _say_how_to_sign_in(self) -> None:
        if first := make_first_administrator():
            self._say(_("\n  Username: %(username)s\n  Password: %(password)s\n\n") % first._asdict())
            self.notice(_("This password is shown only once. You choose your own when you sign in."))
        else:
            hint = _("Sign in as %(name)s. If the password is lost, run: %(program)s reset_password %(name)s")
            program = "stopcheck" if shutil.which("stopcheck") else Path(sys.executable).with_name("stopcheck")
            self.notice(hint % {"name": administrators()[0].username, "program": program})

    def _say(self, text: str) -> None:
        self.stdout.write(text)
        self.stdout.flush()  # a pipe would hold it back until the site stops
