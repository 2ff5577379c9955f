from typing import Any

from django.utils.translation import gettext_lazy as _

from agency.jobs.queues import SOLVES
from agency.jobs.runner import job_task
from agency.lib.progress import Progress
from agency.models import Job
from contracts.calibration.running import record
from contracts.models.calibration import Trial


@job_task(label=_("Calibration"), queue=SOLVES)
def measure_pattern(job: Job, progress: Progress) -> dict[str, Any]:
    from contracts.calibration.measuring import forget_travel_times, measure

    trial = Trial.objects.select_related("calibration__feed").filter(pk=job.params["trial"]).first()
    if trial is None:
        return {}  # it went with the demo city
    measure(trial, progress)
    if record(job, trial):
        forget_travel_times()
    return {"url": trial.calibration.get_absolute_url()}
