"""API tokens: making one, and recognising it."""

import hashlib
import secrets
from datetime import timedelta

from django.contrib.auth.models import User
from django.db import transaction
from django.utils import timezone
from django.utils.translation import gettext as _
from rest_framework import authentication
from rest_framework.exceptions import AuthenticationFailed

from agency.core.audit import audit
from stopcheck.models import Token

_NOTE_USE_EVERY = timedelta(minutes=5)  # so that reading the API does not queue for the write lock


@transaction.atomic
def make_token(user: User, name: str) -> str:
    """Returns the secret, which cannot be read back later."""
    secret = f"stopcheck_{secrets.token_urlsafe(32)}"
    audit(user, "made", Token.objects.create(user=user, name=name, sha256=_hash(secret)))
    return secret


@transaction.atomic
def revoke(token: Token, by: User) -> None:
    audit(by, "revoked", token, account=token.user.username)
    token.delete()


class TokenAuthentication(authentication.TokenAuthentication):
    def authenticate_credentials(self, key: str) -> tuple[User, Token]:
        token = Token.objects.select_related("user").filter(sha256=_hash(key), user__is_active=True).first()
        if token is None:
            raise AuthenticationFailed(_("This token is unknown, or it was revoked."))
        now = timezone.now()
        if token.last_used_at is None or now - token.last_used_at > _NOTE_USE_EVERY:
            Token.objects.filter(pk=token.pk).update(last_used_at=now)
        return token.user, token


def _hash(secret: str) -> str:
    return hashlib.sha256(secret.encode()).hexdigest()
