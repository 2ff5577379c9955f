"""Ways to pick findings by what the operator did about them."""

from collections.abc import Callable

from django.utils.translation import gettext_lazy as _
from django_stubs_ext import StrOrPromise

from contracts.decisions.dossiers import Dossier

RESPONSES: dict[str, StrOrPromise] = {
    "unsent": _("Not in a notice"),
    "awaited": _("Answer awaited"),
    "silent": _("No answer in time"),
    "admitted": _("Admitted"),
    "contested": _("Contested"),
}
_OTHERS: dict[str, tuple[StrOrPromise, Callable[[Dossier], object]]] = {
    "contested_since": (_("Contested after it was confirmed"), lambda dossier: dossier.answered_since_decision),
    "later_times": (_("Sent new times after the notice"), lambda dossier: dossier.later_times),
    "admitted_late": (_("Admitted late"), lambda dossier: dossier.admitted_late),
    "waived": (_("Waived"), lambda dossier: dossier.waived),
}
RESPONSE_CHOICES = [*RESPONSES.items(), *((key, label) for key, (label, _test) in _OTHERS.items())]


def has_response(dossier: Dossier, choice: str) -> bool:
    return bool(_OTHERS[choice][1](dossier)) if choice in _OTHERS else dossier.response == choice
