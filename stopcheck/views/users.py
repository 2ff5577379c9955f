"""The administrator's pages for accounts."""

from django import forms
from django.contrib import messages
from django.contrib.auth import update_session_auth_hash
from django.contrib.auth.models import User
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.html import format_html
from django.utils.translation import gettext_lazy as _
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_POST

from agency.core.roles import Role, allow, roles_of
from agency.errors import InputError
from stopcheck.accounts import first_steps, second_factor, users
from stopcheck.models import SiteSettings

_DUTIES = {
    Role.PLANNER: _("Imports timetables, keeps the roster, makes plans and handles complaints."),
    Role.COMPLAINTS: _("Logs, imports and closes complaints."),
    Role.MANAGER: _("Sets the contract's terms, reviews findings and issues statements."),
    Role.CONTROLLER: _("Sees their own route, and reports their own visits."),
    Role.READ_ONLY: _("Sees all that a manager sees, and changes nothing."),
    Role.ADMINISTRATOR: _("Manages accounts, and may do all that the others do."),
}


def _role_choices() -> list[tuple[str, str]]:
    described = '<span>{} <small class="help">{}</small></span>'
    return [(role.value, format_html(described, role.label, duties)) for role, duties in _DUTIES.items()]


class _AccountForm(forms.Form):
    field_order = ["username", "email", "roles", "is_active"]

    email = forms.EmailField(
        label=_("Email (optional)"),
        required=False,
        max_length=254,
        help_text=_("Planners and administrators are told here when a plan is missing or the timetable is ending."),
    )
    roles = forms.TypedMultipleChoiceField(
        label=_("Roles"),
        choices=_role_choices,
        coerce=Role,
        widget=forms.CheckboxSelectMultiple,
        help_text=_("Every role but controller can read tomorrow's routes, so give them only to those who need them."),
    )


class NewUserForm(_AccountForm):
    username = forms.CharField(label=_("Username"), max_length=150, help_text=_("Letters, digits and @ . + - _"))


class AccessForm(_AccountForm):
    is_active = forms.BooleanField(
        label=_("May sign in"), required=False, help_text=_("Turning this off also stops their API tokens.")
    )


class SecondFactorForm(forms.Form):
    roles = forms.TypedMultipleChoiceField(
        label=_("Roles that need a second factor"),
        required=False,
        choices=Role.choices,
        coerce=Role,
        widget=forms.CheckboxSelectMultiple,
        help_text=_("Those who have none are signed out, and set one up when they sign in. API tokens keep working."),
    )


@allow(Role.ADMINISTRATOR)
def user_list(request: HttpRequest) -> HttpResponse:
    accounts = User.objects.select_related("account").prefetch_related("groups").order_by("-is_active", "username")
    initial = {"roles": SiteSettings.load().second_factor_roles}
    form = SecondFactorForm(request.POST if request.method == "POST" else None, initial=initial)
    if form.is_valid():
        second_factor.require_of(form.cleaned_data["roles"], by=request.user)
        messages.success(request, _("Saved who needs a second factor."))
        return redirect("users")
    rows = [(each, sorted(roles_of(each))) for each in accounts]
    return render(request, "users/list.html", {"rows": rows, "form": form})


@never_cache
@allow(Role.ADMINISTRATOR)
def add(request: HttpRequest) -> HttpResponse:
    form = NewUserForm(request.POST if request.method == "POST" else None)
    if form.is_valid():
        try:
            credentials = users.add_user(**form.cleaned_data, by=request.user)
            context = {"credentials": credentials, "is_new_controller": Role.CONTROLLER in form.cleaned_data["roles"]}
            return render(request, "users/password.html", context)
        except InputError as error:
            form.add_error("username", str(error))
    return render(request, "users/form.html", {"form": form})


@allow(Role.ADMINISTRATOR)
def edit(request: HttpRequest, pk: int) -> HttpResponse:
    account = get_object_or_404(User, pk=pk)
    initial = {"email": account.email, "roles": sorted(roles_of(account)), "is_active": account.is_active}
    form = AccessForm(request.POST if request.method == "POST" else None, initial=initial)
    if form.is_valid():
        try:
            users.change_access(account, **form.cleaned_data, by=request.user)
        except InputError as error:
            form.add_error(None, str(error))
        else:
            messages.success(request, _("Saved %(name)s.") % {"name": account.username})
            return redirect("users" if account != request.user else "/")
    return render(
        request,
        "users/form.html",
        {"form": form, "account": account, "has_second_factor": second_factor.has_second_factor(account)},
    )


@never_cache
@require_POST
@allow(Role.ADMINISTRATOR)
def reset_password(request: HttpRequest, pk: int) -> HttpResponse:
    account = get_object_or_404(User, pk=pk)
    credentials = users.reset_password(
        account.username, by=request.user, with_second_factor="second_factor" in request.POST
    )
    if account == request.user:
        update_session_auth_hash(request, User.objects.get(pk=pk))
        first_steps.note_steps(request, account)
    return render(request, "users/password.html", {"credentials": credentials})
