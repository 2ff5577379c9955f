"""What users do for themselves: change a password, and keep API tokens."""

from typing import cast

from django import forms
from django.contrib import messages
from django.contrib.auth import views as auth
from django.contrib.auth.models import User
from django.contrib.messages.views import SuccessMessageMixin
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.translation import gettext_lazy as _
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_POST

from stopcheck.tokens import make_token


class PasswordChange(SuccessMessageMixin, auth.PasswordChangeView):
    template_name = "registration/password_change.html"
    success_url = "/"
    success_message = _("Your password is changed.")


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
    return render(request, "registration/tokens.html", {"form": form, "secret": secret, "tokens": user.tokens.all()})


@require_POST
def revoke_token(request: HttpRequest, pk: int) -> HttpResponse:
    token = get_object_or_404(cast(User, request.user).tokens, pk=pk)
    token.delete()
    messages.success(request, _("The token “%(name)s” no longer works.") % {"name": token.name})
    return redirect("tokens")
