"""Start a calibration, follow it, fit its curves, and adopt the result."""

from collections.abc import Sequence
from dataclasses import asdict, dataclass
from statistics import fmean

from django.conf import settings
from django.contrib.auth.models import User
from django.core.exceptions import ValidationError
from django.db import transaction
from django.db.models import prefetch_related_objects
from django.utils import timezone
from django.utils.translation import gettext as _

from agency.core.audit import Actor
from agency.errors import InputError
from agency.jobs import runner
from agency.lib.i18n import figure
from agency.models import Job
from agency.network.contracted_lines import lines_outside_contract
from agency.network.feeds import current_feed
from agency.network.identity import ids_of
from contracts.calibration.days import usual_days
from contracts.game.fitting import Fit, fit_curve
from contracts.models.calibration import Calibration, Count, Trial
from contracts.models.contract import Contract
from contracts.terms.editing import save_contract
from routing.models import PlanningSettings

# Minutes of each shift. The ceiling's hold the six of the paper's Table 6.
PATTERNS = {
    Trial.Kind.NIGHTLY: [[180], [180] * 2, [360] * 2, [360] * 4],
    Trial.Kind.CEILING: [[minutes] * controllers for controllers in (1, 2, 3, 4) for minutes in (180, 270, 360)],
}
# The search is close to its best early on, so a trial gets a part of the nightly plan's time.
_TIME_SHARE, _MOST_SECONDS = 0.15, 20


@dataclass(frozen=True)
class Status:
    progress: float
    message: str
    is_running: bool
    failed: Sequence[Trial]


def start(task: runner.JobTask, user: Actor) -> Calibration:
    """Queue one `task` for each shift pattern. While a calibration runs, asking again gives that one."""
    feed, contract = current_feed(), Contract.load()
    if feed is None:
        raise InputError(_("There is no feed yet. Import a GTFS feed first."))
    line_ids = set(ids_of(feed).line_id.values()) - lines_outside_contract(feed)
    dates = usual_days(feed, settings.CALIBRATION_DAYS)
    with transaction.atomic():
        Contract.objects.select_for_update().get_or_create(pk=1)  # so that a double click starts one
        unfinished = Calibration.objects.filter(trials__job__status__in=[Job.Status.QUEUED, Job.Status.RUNNING])
        if running := unfinished.filter(finished_at=None).first():
            return running
        calibration = Calibration.objects.create(
            feed=feed,
            feed_name=feed.name,
            is_demo=feed.is_demo,
            dates=[date.isoformat() for date in dates],
            line_ids=sorted(line_ids),
            seconds=min(_MOST_SECONDS, _TIME_SHARE * PlanningSettings.load().solve_seconds),
            hour_cost=contract.control_hour_cost,
            created_by=user if isinstance(user, User) else None,
        )
        for kind, patterns in PATTERNS.items():  # the long jobs first, so that workers end together
            for shifts in patterns:
                _queue(task, Trial.objects.create(calibration=calibration, kind=kind, shifts=shifts), user)
    return calibration


def retry(task: runner.JobTask, calibration: Calibration, user: Actor) -> None:
    """Queue the parts that failed. What was measured stays."""
    with transaction.atomic():
        for trial in status_of(calibration).failed:
            if trial.job:
                runner.retry(trial.job)
            else:
                _queue(task, trial, user)


def status_of(calibration: Calibration) -> Status:
    prefetch_related_objects([calibration], "trials__job")
    trials = list(calibration.trials.all())
    left = [trial for trial in trials if trial.seen is None]
    failed = [trial for trial in left if trial.job is None or trial.job.is_finished]

    def plans(trial: Trial) -> int:
        return len(calibration.dates) if trial.kind == Trial.Kind.NIGHTLY else 1

    undone = sum(plans(trial) * (1 - (trial.job.progress if trial.job else 0)) for trial in left)
    counts = {"done": len(trials) - len(left), "all": len(trials)}
    message = _("%(done)d of %(all)d shift patterns measured") % counts
    return Status(1 - undone / (sum(map(plans, trials)) or 1), message, len(failed) < len(left), failed)


@transaction.atomic
def record(job: Job, trial: Trial) -> bool:
    """Store what a job measured. The last job to do so fits the curves, and gets True."""
    calibration = Calibration.objects.select_for_update().filter(pk=trial.calibration_id).first()
    runner.hold(job)
    if calibration is None:
        return True
    trial.save(update_fields=["runs", "watched", "greedy_watched", "services", "seen", "greedy_seen"])
    trials = list(calibration.trials.all())
    if any(other.seen is None for other in trials):
        return False
    calibration.fits = {"format": "fits/1", **{name: fit and asdict(fit) for name, fit in _fits(trials).items()}}
    calibration.finished_at = timezone.now()
    calibration.save(update_fields=["fits", "finished_at"])
    return True


def objection(fit: Fit | None) -> str:
    """Why the game cannot use a fit, or nothing."""
    if fit is None:
        return _("Too few of the plans saw a bus to draw a curve. Check that the office is near the lines.")
    if fit.suits_the_game:
        return ""
    if fit.alpha > 0.5:
        cause = _(
            "Each further hour watched as much as the one before, or more, as when the office is far from the lines."
        )
    else:
        cause = _("More hours watched no more runs, as when the network has too few stops to fill them.")
    rule = _("The model needs α between 0 and 1, but this curve has %(alpha)s.") % {"alpha": figure(fit.alpha, ".3f")}
    return f"{cause} {rule}"


def adopt(calibration: Calibration, user: Actor) -> Contract:
    """Give the contract the curve of the nightly settings, never the ceiling, and the runs a day that it counted."""
    fit = calibration.curve(Trial.Kind.NIGHTLY)
    if calibration.finished_at is None:
        raise InputError(_("This calibration has not finished."))
    if fit is None or not fit.suits_the_game:
        raise InputError(objection(fit))
    contract = Contract.load()
    contract.calibration, contract.services_per_day = calibration, max(1, round(fit.services_per_day))
    contract.curve_scale, contract.curve_exponent = fit.scale, fit.alpha
    contract.curve_least_hours, contract.curve_most_hours = fit.least_hours, fit.most_hours
    contract.alpha = contract.k = None
    try:
        contract.clean()
    except ValidationError as error:
        raise InputError(" ".join(error.messages)) from error
    save_contract(contract, user, "adopted a calibration")
    return contract


def _queue(task: runner.JobTask, trial: Trial, user: Actor) -> None:
    trial.job = runner.enqueue(task, {"trial": trial.pk}, user=user)
    trial.save(update_fields=["job"])


def _fits(trials: Sequence[Trial]) -> dict[str, Fit | None]:
    """A calibration that the first release began has trials without runs watched, and so no curves of them."""
    fits = {}
    for kind in Trial.Kind.values:
        own = [trial for trial in trials if trial.kind == kind]
        fits[kind] = _fit([trial.count(watched=False) for trial in own])
        if all(trial.watched is not None for trial in trials):
            fits[f"{kind}_watched"] = _fit([trial.count(watched=True) for trial in own])
    return fits


def _fit(counts: Sequence[Count]) -> Fit | None:
    runs = fmean(count.runs for count in counts)
    return fit_curve([(count.hours, count.share * runs) for count in counts], runs)
