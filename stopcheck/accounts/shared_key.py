"""One secret key for a site on several machines, so that each accepts the sessions and forms that another signed."""

from functools import partial

from django.db import ProgrammingError, transaction
from django.utils.functional import lazy

_agreed: dict[str, str] = {}  # by the key of this process's home


def _shared_key(own_key: str) -> str:
    """The key in the database. The first process to need one puts its own there, so an upgrade signs nobody out."""
    from stopcheck.models import SecretKey  # the settings import this module

    if own_key in _agreed:
        return _agreed[own_key]
    try:
        key = SecretKey.objects.get_or_create(pk=1, defaults={"value": own_key})[0].value
    except ProgrammingError:  # `check --deploy` may ask before there are tables
        return own_key
    transaction.on_commit(partial(_agreed.update, {own_key: key}))
    return key


shared_key = lazy(_shared_key, str)  # the settings are read before the database can be
