from django.core.exceptions import PermissionDenied
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_POST

from agency import jobs
from agency.models import Job
from agency.roles import OFFICE_STAFF, Role, has_role


def job(request: HttpRequest, pk: int) -> HttpResponse:
    job = _visible_job(request, pk)
    return render(request, "jobs/job.html", {"job": job, "can_retry": job.crashed and _may_retry(request, job)})


@never_cache
def status(request: HttpRequest, pk: int) -> JsonResponse:
    job = _visible_job(request, pk)
    return JsonResponse(
        {"status": job.status, "progress": job.progress, "message": job.message, "error": job.error, "url": job.url}
    )


@require_POST
def retry(request: HttpRequest, pk: int) -> HttpResponse:
    job = _visible_job(request, pk)
    if not _may_retry(request, job):
        raise PermissionDenied
    jobs.retry(job)
    return redirect(job)


def _visible_job(request: HttpRequest, pk: int) -> Job:
    sees_all = has_role(request.user, *OFFICE_STAFF)
    return get_object_or_404(Job.objects.all() if sees_all else Job.objects.filter(user=request.user.pk), pk=pk)


def _may_retry(request: HttpRequest, job: Job) -> bool:
    """The user who asked for it may, and a planner may for the scheduler's jobs."""
    if job.user_id is None:
        return has_role(request.user, Role.PLANNER)
    return job.user_id == request.user.pk or has_role(request.user)
