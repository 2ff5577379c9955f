import datetime

from django.conf import settings
from django.contrib import messages
from django.core.paginator import Paginator
from django.forms import BaseForm
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from agency.core.roles import OFFICE_STAFF, Role, allow
from agency.errors import InputError
from agency.forms.feeds import ContractForm, OverrideForm, UploadForm
from agency.jobs.runner import enqueue
from agency.models import Feed, FeedOverride, Job, Office, Operator
from agency.models.feeds import FeedFetch
from agency.network.feeds import current_feed, feed_in_force, today
from agency.tasks import fetch, import_jobs, request_import
from agency.views.editing import planners_post

PAGE_SIZE = 10
EXPIRY_NOTICE = datetime.timedelta(days=14)


@allow(*OFFICE_STAFF)
def feed_list(request: HttpRequest) -> HttpResponse:
    """The page of feeds. A post to it is an upload, which the page's script asks to have answered in JSON."""
    if planners_post(request) is None:
        return _page(request)
    form = UploadForm(request.POST, request.FILES)
    scripted = request.get_preferred_type(["text/html", "application/json"]) == "application/json"
    if form.is_valid():
        try:
            job = request_import(form.cleaned_data["file"], form.cleaned_data["name"], request.user)
        except InputError as error:
            form.add_error("file", str(error))
        else:
            return JsonResponse({"status_url": reverse("job-status", args=[job.pk])}) if scripted else redirect(job)
    if scripted:
        causes = [str(cause) for errors in form.errors.values() for cause in errors]
        return JsonResponse({"error": " ".join(causes)})
    return _page(request, upload_form=form)


@require_POST
@allow(Role.PLANNER)
def fetch_now(request: HttpRequest) -> HttpResponse:
    if not settings.FEED_URL:
        messages.error(request, _("No address is set to fetch the feed from."))
        return redirect("feeds")
    accepted = [last.sha256 for last in FeedFetch.objects.all()[:1] if last.sha256 == request.POST.get("accepted")]
    return redirect(enqueue(fetch, {"accepted": "".join(accepted)}, user=request.user))


@require_POST
@allow(Role.PLANNER)
def add_override(request: HttpRequest) -> HttpResponse:
    form = OverrideForm(request.POST)
    if not form.is_valid():
        return _page(request, override_form=form)
    messages.success(request, _("%(feed)s is now in force on those dates.") % {"feed": form.save().feed})
    return redirect("feeds")


@require_POST
@allow(Role.PLANNER)
def remove_override(request: HttpRequest, pk: int) -> HttpResponse:
    get_object_or_404(FeedOverride, pk=pk).delete()
    messages.success(request, _("Those dates follow the usual rule again."))
    return redirect("feeds")


@require_POST
@allow(Role.PLANNER)
def set_contract_operators(request: HttpRequest) -> HttpResponse:
    form = ContractForm(request.POST)
    if not form.is_valid():
        return _page(request, contract_form=form)
    form.save(request.user)
    messages.success(request, _("The contract's operators are saved. They count from the next plan."))
    return redirect("feeds")


def _page(request: HttpRequest, **bound_forms: BaseForm) -> HttpResponse:
    current, date = current_feed(), today()
    last_date = Feed.objects.order_by("-last_date").values_list("last_date", flat=True).first()
    context = {
        "page_obj": Paginator(Feed.objects.select_related("imported_by"), PAGE_SIZE).get_page(request.GET.get("page")),
        "current": current,
        "in_force": feed_in_force(date),
        "today": date,
        "runs_out": last_date if last_date and last_date < date + EXPIRY_NOTICE else None,
        "job": _import_to_tell_of(request, current),
        "fetches": bool(settings.FEED_URL),
        "fetch": FeedFetch.objects.first() if settings.FEED_URL else None,
        "has_office": Office.objects.exists(),
        "overrides": FeedOverride.objects.select_related("feed"),
        "operators": Operator.objects.filter(retired=False),
        "upload_form": UploadForm(),
        "override_form": OverrideForm(),
        "contract_form": ContractForm(),
    }
    return render(request, "network/feeds.html", context | bound_forms)


def _import_to_tell_of(request: HttpRequest, current: Feed | None) -> Job | None:
    """The latest import, if it is under way, was refused after the last good one, or has just been waited for."""
    job = import_jobs().first()
    if job and job.status == Job.Status.DONE:
        return job if request.GET.get("import") == str(job.pk) else None
    if job and job.finished_at and current and job.finished_at < current.imported_at:
        return None
    return job
