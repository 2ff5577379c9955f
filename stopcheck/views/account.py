"""What users do for themselves: choose a language, change a password, and set up a second factor."""

from typing import Any, cast

import segno
from django.contrib import messages
from django.contrib.auth import logout
from django.contrib.auth import views as auth
from django.contrib.auth.forms import PasswordChangeForm
from django.contrib.auth.models import User
from django.contrib.messages.views import SuccessMessageMixin
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.utils.http import url_has_allowed_host_and_scheme
from django.utils.translation import gettext_lazy as _
from django.views.decorators.cache import never_cache

from agency.core.audit import audit
from stopcheck.accounts import first_steps, second_factor
from stopcheck.accounts.forms import CodeForm, LanguageForm, NewPasswordForm
from stopcheck.accounts.language import choose_language, language_of
from stopcheck.models import Account

_OFFERED_SECRET = "offered_totp_secret"


def account(request: HttpRequest) -> HttpResponse:
    user = cast(User, request.user)
    form = LanguageForm(request.POST if request.method == "POST" else None, initial={"language": language_of(user)})
    if form.is_valid():
        choose_language(request, user, form.cleaned_data["language"])
        return redirect("account")
    context = {"form": form, "has_second_factor": second_factor.has_second_factor(user)}
    return render(request, "registration/account.html", context)


class PasswordChange(SuccessMessageMixin, auth.PasswordChangeView):
    form_class = NewPasswordForm
    template_name = "registration/password_change.html"
    success_message = _("Your password is changed.")

    def get_context_data(self, **context: Any) -> dict[str, Any]:
        is_first = first_steps.PASSWORD in first_steps.steps_left(self.request)
        return super().get_context_data(is_first=is_first, **context)

    def get_success_url(self) -> str:
        return _next_page(self.request, "/")

    def form_valid(self, form: PasswordChangeForm) -> HttpResponse:
        response = super().form_valid(form)
        Account.objects.filter(user=form.user.pk).update(must_change_password=False)
        first_steps.finish(self.request, first_steps.PASSWORD)
        audit(form.user, "changed the password", form.user)
        return response


@never_cache
def set_up_second_factor(request: HttpRequest) -> HttpResponse:
    user = cast(User, request.user)
    if second_factor.has_second_factor(user):  # replacing it takes an administrator, so a stolen session cannot
        if first_steps.SECOND_FACTOR in first_steps.steps_left(request):
            logout(request)  # it was set up elsewhere, and this session has shown no code
        return redirect("account")
    form = CodeForm(request.POST if request.method == "POST" else None)
    secret = request.session.get(_OFFERED_SECRET, "")
    if secret and form.is_valid():
        if second_factor.turn_on(user, secret, form.cleaned_data["code"]):
            del request.session[_OFFERED_SECRET]
            first_steps.finish(request, first_steps.SECOND_FACTOR)
            messages.success(request, _("From now on, signing in asks for a code too."))
            return redirect(_next_page(request, "account"))
        form.add_error("code", _("This code is wrong. Check that your phone's clock is right, and type the next one."))
    elif "begin" in request.POST:
        secret = request.session[_OFFERED_SECRET] = second_factor.new_secret()
        form = CodeForm()
    context = {
        "form": form,
        "secret": secret,
        "qr_code": secret and segno.make(second_factor.setup_address(user, secret)).svg_data_uri(scale=5, light="#fff"),
        "is_required": second_factor.is_required_of(user),
    }
    return render(request, "registration/second_factor.html", context)


def _next_page(request: HttpRequest, otherwise: str) -> str:
    asked = request.GET.get("next", "")
    is_ours = asked.startswith("/") and url_has_allowed_host_and_scheme(asked, allowed_hosts=None)
    return asked if is_ours else otherwise
