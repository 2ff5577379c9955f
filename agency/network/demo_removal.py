"""Taking the demo city out, as the first real feed does."""

from django.db import transaction

from agency.models import AuditEntry, Controller, Feed, Line, Office, Operator, Stop, Visit
from agency.signals import demo_ending


@transaction.atomic
def end_demo() -> None:
    """Delete the demo city and all that was built on it. Accounts and settings stay. With no demo, do nothing."""
    demo_feeds = Feed.objects.filter(is_demo=True)
    if not demo_feeds.exists():
        return
    demo_ending.send(sender=Feed)
    AuditEntry.objects.exclude(subject_type="auth.user").exclude(subject_type__startswith="stopcheck.").delete()
    for model in (Visit, Controller, Office, Line, Stop, Operator):
        model._default_manager.all().delete()
    demo_feeds.delete()
