"""Accounts. Stopcheck makes every first password itself, so that none is weak or sits in a shell's history."""

import itertools
import secrets
from collections.abc import Iterable
from typing import NamedTuple

from axes.utils import reset as end_lockout
from django.contrib.auth.models import User
from django.core.exceptions import ValidationError
from django.db import transaction
from django.db.models import Q, QuerySet
from django.utils.translation import gettext as _

from agency.core.audit import Actor, audit
from agency.core.roles import Role, grant, roles_of
from agency.errors import InputError
from stopcheck.accounts import second_factor
from stopcheck.models import Account

_LETTERS = "abcdefghjkmnpqrstuvwxyz23456789"  # none that can be misread for another


class Credentials(NamedTuple):
    username: str
    password: str


def administrators() -> QuerySet[User]:
    is_administrator = Q(groups__name=Role.ADMINISTRATOR) | Q(is_superuser=True)
    return User.objects.filter(is_administrator, is_active=True).distinct().order_by("pk")


@transaction.atomic
def add_user(username: str, roles: Iterable[Role], *, email: str = "", by: Actor = None) -> Credentials:
    user = User(username=username, email=email)
    try:
        user.full_clean(exclude=["password"], validate_unique=False)
    except ValidationError as error:
        raise InputError(" ".join(error.messages)) from error
    if User.objects.filter(username__iexact=user.username).exists():
        raise InputError(_("There is already a user called “%(name)s”.") % {"name": username})
    credentials = _give_password(user)
    grant(user, *roles)
    audit(by, "added", user, **_access(user))
    return credentials


def make_first_administrator() -> Credentials | None:
    """Add `admin`, unless the site has an administrator already."""
    if administrators().exists():
        return None
    names = itertools.chain(["admin"], (f"admin{number}" for number in itertools.count(2)))
    free = next(name for name in names if not User.objects.filter(username__iexact=name).exists())
    return add_user(free, [Role.ADMINISTRATOR])


@transaction.atomic
def reset_password(username: str, *, by: Actor = None, with_second_factor: bool = False) -> Credentials:
    """Give the user a new first password. That signs them out everywhere, and lifts a lockout."""
    user = User.objects.filter(username=username).first()
    if user is None:
        raise InputError(_("There is no user called “%(name)s”.") % {"name": username})
    end_lockout(username=username)
    if with_second_factor:
        second_factor.turn_off(user, by=by)
    audit(by, "reset the password", user)
    return _give_password(user)


@transaction.atomic
def change_access(user: User, roles: Iterable[Role], *, is_active: bool, email: str, by: Actor = None) -> None:
    before = _access(user)
    user.is_active, user.email, user.is_superuser = is_active, email, False
    user.save(update_fields=["is_active", "email", "is_superuser"])
    user.groups.remove(*user.groups.filter(name__in=Role.values))
    grant(user, *roles)
    if not administrators().exists():
        raise InputError(_("This is the only administrator. Give that role to someone else first."))
    if changes := {name: [before[name], value] for name, value in _access(user).items() if value != before[name]}:
        audit(by, "changed", user, changes=changes)
        second_factor.sign_out_those_lacking_one()


def _access(user: User) -> dict[str, object]:
    return {"roles": sorted(roles_of(user)), "is_active": user.is_active, "email": user.email}


def _give_password(user: User) -> Credentials:
    password = "-".join("".join(secrets.choice(_LETTERS) for _letter in range(4)) for _group in range(4))
    user.set_password(password)
    user.save()
    Account.objects.update_or_create(user=user, defaults={"must_change_password": True})
    return Credentials(user.username, password)
