"""Which operators the contract covers."""

from collections.abc import Mapping

from django.db import transaction

from agency.core.audit import Actor, audit
from agency.models import Operator


@transaction.atomic
def set_in_contract(covered: Mapping[int, bool], user: Actor) -> None:
    """By each operator's key. It decides who is fined, so it goes into the audit trail."""
    for operator in Operator.objects.select_for_update().filter(pk__in=covered):
        if operator.in_contract != covered[operator.pk]:
            audit(user, "changed", operator, changes={"in_contract": [operator.in_contract, covered[operator.pk]]})
            operator.in_contract = covered[operator.pk]
            operator.save(update_fields=["in_contract"])
