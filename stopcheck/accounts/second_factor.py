"""A second factor at sign-in: the six-digit codes of an authenticator app (TOTP)."""

from collections.abc import Collection

import pyotp
from django.contrib.auth.models import User
from django.contrib.sessions.models import Session
from django.db import transaction
from django.utils import timezone
from pyotp.utils import strings_equal

from agency.core.audit import Actor, audit
from agency.core.roles import Role, roles_of
from stopcheck.models import Account, SiteSettings

_STEPS_OF_DRIFT = (0, -1, 1)  # a phone's clock may be half a minute out


def has_second_factor(user: User) -> bool:
    return Account.objects.filter(user=user).exclude(totp_secret="").exists()


def is_required_of(user: User) -> bool:
    return not roles_of(user).isdisjoint(SiteSettings.load().second_factor_roles)


def new_secret() -> str:
    return pyotp.random_base32()


def setup_address(user: User, secret: str) -> str:
    """The `otpauth:` address that an authenticator app reads from a QR code."""
    return pyotp.TOTP(secret).provisioning_uri(user.username, issuer_name="Stopcheck")


@transaction.atomic
def turn_on(user: User, secret: str, code: str) -> bool:
    """Keep the secret if the code comes from it, which shows that the user's app has it too."""
    if (step := _step_of(secret, code)) is None:
        return False
    Account.objects.update_or_create(user=user, defaults={"totp_secret": secret, "totp_last_step": step})
    audit(user, "set up a second factor", user)
    return True


@transaction.atomic
def turn_off(user: User, *, by: Actor = None) -> None:
    if Account.objects.filter(user=user).exclude(totp_secret="").update(totp_secret="", totp_last_step=0):
        audit(by, "removed the second factor", user)


def accept_code(user: User, code: str) -> bool:
    """Whether the code is right and unused. The update is conditional, so of two requests with one code, one wins."""
    account = Account.objects.filter(user=user).exclude(totp_secret="").first()
    if account is None or (step := _step_of(account.totp_secret, code)) is None:
        return False
    return bool(Account.objects.filter(user=user, totp_last_step__lt=step).update(totp_last_step=step))


@transaction.atomic
def require_of(roles: Collection[Role], *, by: Actor = None) -> None:
    """Set the roles that need a second factor, and sign out those of their users who have none."""
    site = SiteSettings.load()
    before, site.second_factor_roles = site.second_factor_roles, sorted(role.value for role in roles)
    if before != site.second_factor_roles:
        site.save()
        audit(by, "changed", site, changes={"second_factor_roles": [before, site.second_factor_roles]})
        sign_out_those_lacking_one()


def sign_out_those_lacking_one() -> None:
    """A session in use never ends, so its user would otherwise never be asked to set one up."""
    users = User.objects.prefetch_related("groups")
    lacking = {str(user.pk) for user in users if is_required_of(user) and not has_second_factor(user)}
    sessions = Session.objects.filter(expire_date__gt=timezone.now()) if lacking else Session.objects.none()
    for session in sessions:
        if session.get_decoded().get("_auth_user_id") in lacking:
            session.delete()


def _step_of(secret: str, code: str) -> int | None:
    """The half-minute in which the app showed this code, or None if it shows no such code now."""
    totp, typed = pyotp.TOTP(secret), "".join(code.split())
    now = int(timezone.now().timestamp()) // totp.interval
    steps = (now + drift for drift in _STEPS_OF_DRIFT)
    return next((step for step in steps if strings_equal(typed, totp.generate_otp(step))), None)
