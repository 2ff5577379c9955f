from django.core.exceptions import PermissionDenied
from django.core.paginator import Paginator
from django.db.models import Count
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.translation import gettext_lazy as _
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_POST, require_safe

from agency.core.roles import OFFICE_STAFF, Role, allow, has_role
from agency.core.stored_text import in_readers_language
from agency.jobs import runner
from agency.jobs.queues import QUICK, SOLVES
from agency.models import Job
from stopcheck.alerts import workers

PAGE_SIZE = 30
_WORKERS = {SOLVES: _("Worker for plans"), QUICK: _("Worker for imports")}


@require_safe
@allow(*OFFICE_STAFF)
def job_list(request: HttpRequest) -> HttpResponse:
    status = request.GET.get("status") if request.GET.get("status") in Job.Status.values else None
    chosen = Job.objects.filter(status=status) if status else Job.objects.all()
    page = Paginator(chosen.select_related("user"), PAGE_SIZE).get_page(request.GET.get("page"))
    counts = dict(Job.objects.exclude(status=Job.Status.DONE).order_by().values_list("status").annotate(Count("pk")))
    heard = workers.last_heard()
    context = {
        "page_obj": page,
        "rows": [(job, job.crashed and _may_retry(request, job)) for job in page],
        "status": status,
        "statuses": [(value, label, counts.get(value)) for value, label in Job.Status.choices],
        "workers": [
            {"name": name, "heard": heard.get(queue), "is_silent": queue in workers.silent(heard)}
            for queue, name in _WORKERS.items()
        ],
    }
    return render(request, "jobs/list.html", context)


def job(request: HttpRequest, pk: int) -> HttpResponse:
    job = _visible_job(request, pk)
    return render(request, "jobs/job.html", {"job": job, "can_retry": job.crashed and _may_retry(request, job)})


@never_cache
def status(request: HttpRequest, pk: int) -> JsonResponse:
    job = _visible_job(request, pk)
    texts = {"message": in_readers_language(job.message), "error": in_readers_language(job.error)}
    return JsonResponse({"status": job.status, "progress": job.progress, **texts, "url": job.url})


@require_POST
def retry(request: HttpRequest, pk: int) -> HttpResponse:
    job = _visible_job(request, pk)
    if not _may_retry(request, job):
        raise PermissionDenied
    runner.retry(job)
    return redirect(job)


def _visible_job(request: HttpRequest, pk: int) -> Job:
    sees_all = has_role(request.user, *OFFICE_STAFF)
    return get_object_or_404(Job.objects.all() if sees_all else Job.objects.filter(user=request.user.pk), pk=pk)


def _may_retry(request: HttpRequest, job: Job) -> bool:
    """The user who asked for it may, and a planner may for the scheduler's jobs."""
    if job.user_id is None:
        return has_role(request.user, Role.PLANNER)
    return job.user_id == request.user.pk or has_role(request.user)
