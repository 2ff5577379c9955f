"""A user's API tokens."""

from typing import cast

from django import forms
from django.contrib import messages
from django.contrib.auth.models import User
from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.translation import gettext_lazy as _
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_POST

from agency.core.roles import Role, has_role
from stopcheck.accounts.tokens import make_token, revoke
from stopcheck.models import Token


class TokenForm(forms.Form):
    name = forms.CharField(label=_("Name"), max_length=100, help_text=_("Which program will use it?"))


@never_cache
def tokens(request: HttpRequest) -> HttpResponse:
    user = cast(User, request.user)
    form = TokenForm(request.POST if request.method == "POST" else None)
    secret = ""
    if form.is_valid():
        # Shown in this response, since a redirect would have to store the secret on the way.
        secret, form = make_token(user, form.cleaned_data["name"]), TokenForm()
    others = _revocable_by(user).exclude(user=user).order_by("user__username", "-pk")
    context = {"form": form, "secret": secret, "tokens": user.tokens.all(), "others": others}
    return render(request, "registration/tokens.html", context)


@require_POST
def revoke_token(request: HttpRequest, pk: int) -> HttpResponse:
    user = cast(User, request.user)
    token = get_object_or_404(_revocable_by(user), pk=pk)
    revoke(token, user)
    messages.success(request, _("The token “%(name)s” no longer works.") % {"name": token.name})
    return redirect("tokens")


def _revocable_by(user: User) -> QuerySet[Token]:
    return Token.objects.select_related("user") if has_role(user, Role.ADMINISTRATOR) else user.tokens.all()
