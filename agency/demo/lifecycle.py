"""Putting the demo city into the database, and taking it out again."""

import datetime
import tempfile
from pathlib import Path

from django.db import transaction
from django.utils.translation import gettext as _

from agency.lib.progress import Progress, part, silent
from agency.models import Controller, Feed, Office, WeeklyShift
from agency.network.demo_removal import end_demo
from agency.network.feeds import today
from agency.signals import demo_started

__all__ = ["end_demo", "start_demo"]

_SHIFTS = [(7, 13), (9, 15), (13, 19)]


def start_demo(progress: Progress = silent) -> Feed:
    """Generate the city and import it like any feed, with an office and controllers who work every day."""
    # The generator and the importer are slow to load.
    from agency.demo.city import OFFICE, write_demo_feed
    from agency.network.importing import import_feed

    progress(0, _("Generating the demo city"))
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "demo-city.zip")
        write_demo_feed(path, today())
        feed = import_feed(path, name=_("Demo city (generated)"), demo=True, progress=part(progress, 0.3, 1))
    with transaction.atomic():
        if not Office.objects.exists():
            Office(name=_("Demo office"), lat=OFFICE[0], lon=OFFICE[1]).save()
        if not Controller.objects.exists():
            _hire_controllers()
    demo_started.send(sender=Feed)
    return feed


def _hire_controllers() -> None:
    for number, (start, end) in enumerate(_SHIFTS, 1):
        controller = Controller.objects.create(name=_("Controller %(number)d") % {"number": number})
        WeeklyShift.objects.bulk_create(
            WeeklyShift(controller=controller, weekday=weekday, start=datetime.time(start), end=datetime.time(end))
            for weekday in range(7)
        )
