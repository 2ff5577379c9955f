from django.contrib.auth import views as auth
from django.contrib.auth.decorators import login_not_required
from django.templatetags.static import static
from django.urls import include, path
from django.views.decorators.cache import cache_control
from django.views.generic import RedirectView
from django.views.i18n import JavaScriptCatalog

from stopcheck.views import account, audit, first_day, jobs, sign_in, tokens, users

_catalogue = cache_control(private=True, max_age=3600)(JavaScriptCatalog.as_view())

urlpatterns = [
    path("sign-in/", sign_in.SignIn.as_view(), name="login"),
    path("sign-in/code/", sign_in.EnterCode.as_view(), name="login-code"),
    path("sign-out/", login_not_required(auth.LogoutView.as_view()), name="logout"),
    path("start/", first_day.checklist, name="first-day"),
    path("account/", account.account, name="account"),
    path("account/second-factor/", account.set_up_second_factor, name="second-factor"),
    path("account/password/", account.PasswordChange.as_view(), name="password_change"),
    path("account/tokens/", tokens.tokens, name="tokens"),
    path("account/tokens/<int:pk>/revoke/", tokens.revoke_token, name="token-revoke"),
    path("users/", users.user_list, name="users"),
    path("users/add/", users.add, name="user-add"),
    path("users/<int:pk>/", users.edit, name="user"),
    path("users/<int:pk>/reset-password/", users.reset_password, name="user-reset-password"),
    path("audit/", audit.audit_trail, name="audit"),
    path("audit/trail.csv", audit.export, name="audit-csv"),
    path("jobs/", jobs.job_list, name="jobs"),
    path("jobs/<int:pk>/", jobs.job, name="job"),
    path("jobs/<int:pk>/status/", jobs.status, name="job-status"),
    path("jobs/<int:pk>/retry/", jobs.retry, name="job-retry"),
    path("catalogue.js", login_not_required(_catalogue), name="javascript-catalog"),
    path("favicon.ico", login_not_required(RedirectView.as_view(url=static("img/favicon.svg"))), name="favicon"),
    path("api/", include("stopcheck.api")),
    path("", include("agency.urls")),
    path("", include("routing.urls")),
    path("", include("contracts.urls")),
]
