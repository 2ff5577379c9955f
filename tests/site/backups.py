"""A site with every kind of value in it, and a way to compare sites that owes nothing to the backup's code."""

import datetime
import hashlib
import json
from decimal import Decimal
from pathlib import Path

from django.apps import apps
from django.conf import settings
from django.contrib.auth.models import User

from agency.core.roles import Role, grant
from agency.models import Job, Observation, Stop
from agency.network.importing import import_feed
from contracts.models.contract import Contract
from routing.plans.load_shifts import start_roster
from stopcheck.accounts.tokens import make_token
from tests.feeds import town
from tests.routing.street.days import publish_routes

MOMENT = datetime.datetime(2026, 10, 25, 0, 30, 1, 123456, tzinfo=datetime.UTC)


def fill():
    upload = Path(settings.MEDIA_ROOT, "uploads", "waiting")
    upload.mkdir(parents=True)
    import_feed(town().write(upload))
    start_roster()
    user = User.objects.create(username="ann", last_login=MOMENT)
    grant(user, Role.PLANNER)
    make_token(user, "Its time of creation is automatic")
    Stop.objects.filter(gtfs_id="X").update(name='Città "50%"\n\u2028\\ 🚌', own_value=0.1 + 0.2)
    Observation.objects.create(visit=publish_routes([("X", "9:10", "9:40")])["X"], time=33_600)
    Contract(reported_fine=Decimal("9999999999999.99"), threshold_step=Decimal("0.000001")).save()
    Job.objects.create(user=user, params={"seed": 2**63 - 1, "nothing": None, "whole": 1.0}, result="null")
    Job.objects.create().delete()  # its number must not be given again


def everything():
    """As one line of JSON."""
    models = apps.get_models(include_auto_created=True)
    rows = {model._meta.label: list(model._base_manager.order_by("pk").values()) for model in models}
    root = Path(settings.MEDIA_ROOT)
    files = {str(path.relative_to(root)): path.read_bytes() for path in root.rglob("*") if path.is_file()}
    return json.dumps([rows, files], sort_keys=True, default=_shown)


def _shown(value):
    return hashlib.sha256(value).hexdigest() if isinstance(value, bytes | memoryview) else repr(value)
