"""Signing in, with a second factor where the user has one, and where each role starts."""

from datetime import timedelta
from typing import Any

from axes.handlers.proxy import AxesProxyHandler
from axes.helpers import get_lockout_response
from django import forms
from django.contrib import auth
from django.contrib.auth import views
from django.contrib.auth.forms import AuthenticationForm
from django.contrib.auth.models import User
from django.contrib.auth.signals import user_login_failed
from django.http import HttpRequest, HttpResponse, HttpResponseBase
from django.shortcuts import redirect
from django.urls import reverse
from django.utils import timezone
from django.utils.crypto import constant_time_compare
from django.utils.translation import gettext as _

from agency.core.audit import audit
from agency.core.roles import Role, roles_of
from stopcheck.accounts import second_factor
from stopcheck.accounts.forms import CodeForm
from stopcheck.first_day.checklist import hide_once_done, is_offered_to
from stopcheck.http.middleware import client_address

TIME_FOR_THE_CODE = timedelta(minutes=5)

_AWAITING_CODE = "awaiting_code"
_BACKEND = "django.contrib.auth.backends.ModelBackend"
# The first of a user's roles decides.
_FIRST_PAGES = {
    Role.ADMINISTRATOR: "home",
    Role.PLANNER: "home",
    Role.MANAGER: "contract",
    Role.COMPLAINTS: "complaints",
    Role.CONTROLLER: "street",
}


class _SignInStep(views.LoginView):
    redirect_authenticated_user = True

    def get_success_url(self) -> str:
        """The page that was asked for, unless that was only the site's address."""
        asked = self.get_redirect_url()
        if asked and asked != reverse("home"):
            return asked
        if is_offered_to(self.request.user):
            return reverse("first-day")
        roles = roles_of(self.request.user)
        return reverse(next((page for role, page in _FIRST_PAGES.items() if role in roles), "home"))

    def let_in(self, user: User) -> HttpResponse:
        self.request.session.pop(_AWAITING_CODE, None)
        auth.login(self.request, user, _BACKEND)
        audit(user, "signed in", user, address=client_address(self.request))
        hide_once_done()
        return redirect(self.get_success_url())


class SignIn(_SignInStep):
    def form_valid(self, form: AuthenticationForm) -> HttpResponse:
        user: Any = form.get_user()
        if not second_factor.has_second_factor(user):
            return self.let_in(user)
        until = (timezone.now() + TIME_FOR_THE_CODE).timestamp()
        self.request.session[_AWAITING_CODE] = {"user": user.pk, "hash": user.get_session_auth_hash(), "until": until}
        return redirect(reverse("login-code", query={"next": self.get_redirect_url()}))


class EnterCode(_SignInStep):
    """The second step. Nobody is signed in until it is passed, and a wrong code counts as a wrong password does."""

    template_name = "registration/code.html"

    def dispatch(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponseBase:
        if (user := _awaited_user(request)) is None:
            return redirect("login")
        self.user = user
        return super().dispatch(request, *args, **kwargs)

    dispatch.login_required = False  # type: ignore[attr-defined]

    def get_form(self, form_class: Any = None) -> Any:
        return CodeForm(self.request.POST if self.request.method == "POST" else None)

    def form_valid(self, form: forms.Form) -> HttpResponse:
        credentials = {"username": self.user.username}
        if not AxesProxyHandler.is_allowed(self.request, credentials):
            locked: HttpResponse = get_lockout_response(self.request, credentials=credentials)
            return locked
        if second_factor.accept_code(self.user, form.cleaned_data["code"]):
            return self.let_in(self.user)
        user_login_failed.send(sender=__name__, credentials=credentials, request=self.request)
        form.add_error("code", _("This code is wrong, or has been used. Type the next one that your app shows."))
        return self.form_invalid(form)  # type: ignore[arg-type]


def _awaited_user(request: HttpRequest) -> User | None:
    """Whoever gave the right password a moment ago, if it is still their password."""
    awaited = request.session.get(_AWAITING_CODE)
    if not awaited or awaited["until"] < timezone.now().timestamp():
        return None
    user = User.objects.filter(pk=awaited["user"], is_active=True).first()
    return user if user and constant_time_compare(user.get_session_auth_hash(), awaited["hash"]) else None
