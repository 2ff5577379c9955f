"""Changing the planning settings. They decide what gets checked, so the audit trail has every change."""

from django.db import transaction

from agency.core.audit import Actor, audit
from routing.models import PlanningSettings


@transaction.atomic
def save_settings(settings: PlanningSettings, user: Actor, action: str = "changed") -> None:
    """Retired settings go back to their defaults, which ends the warning about them."""
    before = PlanningSettings.objects.select_for_update().first() or PlanningSettings()
    settings.surprise_percent = PlanningSettings().surprise_percent
    names = (field.name for field in PlanningSettings._meta.fields if field.editable and not field.primary_key)
    values = {name: [getattr(before, name), getattr(settings, name)] for name in names}
    settings.save()
    if changes := {name: [old, new] for name, (old, new) in values.items() if old != new}:
        audit(user, action, settings, changes=changes)
