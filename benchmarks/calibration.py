"""Calibrate a city as the site's one solving worker does: `python -m benchmarks.calibration [CITY]`."""

import argparse
import os
import tempfile
import time

import django

from benchmarks.common import datasets, finish, peak_memory_mb, print_table

MOST_SECONDS = 600


def calibrate(city: str) -> list[str]:
    from agency.core.database import migrate
    from agency.jobs.runner import run_job
    from agency.models import Job
    from agency.network.importing import import_feed
    from contracts.calibration import running
    from contracts.tasks.calibration import measure_pattern

    migrate()
    import_feed(datasets() / "feeds" / f"{city}.zip")
    started = time.perf_counter()
    calibration = running.start(measure_pattern, None)

    def rows():
        for trial in calibration.trials.all():
            began = time.perf_counter()
            run_job(trial.job_id)
            trial.refresh_from_db()
            counts = (f"{count or 0:.0f}" for count in (trial.runs, trial.watched, trial.greedy_watched))
            yield trial.kind, trial.pattern, *counts, f"{time.perf_counter() - began:.1f} s"

    print_table(("Kind", "Shifts", "Runs", "Watched", "Watched by greedy", "Time"), rows())
    seconds = time.perf_counter() - started
    calibration.refresh_from_db()
    print(f"\n{city}, {', '.join(calibration.dates)}: {seconds:.0f} s, {peak_memory_mb():.0f} MB")
    misses = list(Job.objects.exclude(error="").values_list("error", flat=True))
    for kind, fit in (("ceiling", calibration.ceiling_watched), ("nightly", calibration.nightly_watched)):
        if fit:
            print(f"{kind}: alpha {fit.alpha:.4f}, k {fit.k(calibration.hour_cost):.4f}, R² {fit.r_squared:.4f}")
        if objection := running.objection(fit):
            misses.append(f"{kind}: {objection}")
    return misses if seconds < MOST_SECONDS else [*misses, f"{seconds:.0f} s is over {MOST_SECONDS} s"]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("city", nargs="?", default="palermo")
    city = parser.parse_args().city
    with tempfile.TemporaryDirectory() as home:
        os.environ.update(STOPCHECK_HOME=home, DJANGO_SETTINGS_MODULE="stopcheck.settings")
        for server in ("DATABASE_URL", "REDIS_URL"):
            os.environ.pop(server, None)
        django.setup()
        misses = calibrate(city)
    finish(misses)


if __name__ == "__main__":
    main()
