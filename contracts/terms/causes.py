"""The causes of a miss, as the agency names them."""

from collections.abc import Iterable
from itertools import count

from django.conf import settings
from django.core.exceptions import ValidationError
from django.utils import translation
from django.utils.text import slugify
from django.utils.translation import gettext as _

from contracts.models.terms import CAUSE_KEY_LENGTH, CAUSES, Terms

MOST_CAUSES = 30
LONGEST_NAME = 60


def causes_named(names: Iterable[str], terms: Terms) -> list[list[str]]:
    """A value for `named_causes`. A cause that `terms` have keeps its key, by which reports' rows refer to it."""
    names = [" ".join(name.split()) for name in names if name.strip()]
    if len(names) > MOST_CAUSES or any(len(name) > LONGEST_NAME for name in names):
        error = _("Give at most %(most)d causes, each of at most %(length)d letters.")
        raise ValidationError(error % {"most": MOST_CAUSES, "length": LONGEST_NAME})
    usual = _usual_keys()
    known = {name.casefold(): key for key, name in terms.named_causes if name}
    causes: dict[str, str] = {}
    for name in names:
        if name.casefold() in usual:
            causes[usual[name.casefold()]] = ""
        else:
            key = known.setdefault(name.casefold(), _new_key(name, {*CAUSES, *known.values()}))
            causes.setdefault(key, name)
    return [] if list(causes) == list(CAUSES) else [[key, name] for key, name in causes.items()]


def _usual_keys() -> dict[str, str]:
    keys = {key: key for key in CAUSES}
    for language, _name in settings.LANGUAGES:
        with translation.override(language):
            keys |= {str(name).casefold(): key for key, name in CAUSES.items()}
    return keys


def _new_key(name: str, taken: set[str]) -> str:
    stem = slugify(name, allow_unicode=True).replace("-", "_")[:CAUSE_KEY_LENGTH] or "cause"
    numbered = (f"{stem[: CAUSE_KEY_LENGTH - 3]}_{number}" for number in count(2))
    return stem if stem not in taken else next(key for key in numbered if key not in taken)
