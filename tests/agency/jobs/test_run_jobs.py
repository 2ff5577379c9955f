import datetime
import threading
import uuid

import pytest
from celery import current_app
from django.db import connection, transaction
from django.utils import timezone

from agency.errors import InputError
from agency.jobs import heartbeat
from agency.jobs import runner as jobs
from agency.jobs.queues import SOLVES
from agency.jobs.runner import enqueue, job_task, run_job, sweep
from agency.models import Job
from tests.live import wait_for

pytestmark = pytest.mark.django_db(transaction=True)

LONG_AGO = timezone.now() - datetime.timedelta(hours=1)


@pytest.fixture(autouse=True)
def messages(monkeypatch):
    """The (job id, queue) of each message sent to the broker."""
    sent = []
    monkeypatch.setattr(current_app, "send_task", lambda name, args, queue, **_: sent.append((*args, queue)))
    monkeypatch.setattr(heartbeat, "PROGRESS_SECONDS", 0.01)
    return sent


def queue(work, **options):
    return enqueue(job_task(label="Test", queue=SOLVES, name=f"test-{uuid.uuid4()}")(work), {"number": 7}, **options)


def run(job):
    run_job(job.pk, worker="first")
    return row(job)


def row(job):
    return Job.objects.get(pk=job.pk)


def double(job, progress):
    return {"double": 2 * job.params["number"]}


def lose_worker(job):
    Job.objects.filter(pk=job.pk).update(heartbeat_at=LONG_AGO)
    sweep()


def test_a_job_stores_its_result():
    job = run(queue(double))
    assert (job.status, job.progress, job.result, job.attempts) == ("done", 1, {"double": 14}, 1)


def test_the_same_key_gives_the_same_job_even_after_it_is_done(messages):
    first = run(queue(double, key="nightly"))
    assert queue(double, key="nightly") == first
    assert messages == [(first.pk, SOLVES)]
    assert queue(double) != queue(double)


def test_no_worker_is_woken_before_the_row_is_committed(messages):
    with transaction.atomic():
        queue(double)
        assert messages == []
    assert len(messages) == 1


def test_a_message_delivered_to_many_workers_is_worked_on_once():
    runs, start = [], threading.Barrier(4)
    job = queue(lambda job, progress: runs.append(job.pk))

    def worker():
        start.wait()
        run_job(job.pk)
        connection.close()

    workers = [threading.Thread(target=worker) for _ in range(4)]
    for thread in workers:
        thread.start()
    for thread in workers:
        thread.join()
    assert run(job).status == "done"
    assert runs == [job.pk]


def test_bad_input_is_shown_to_the_user():
    def refuse(job, progress):
        raise InputError("stops.txt is missing.")

    job = run(queue(refuse))
    assert (job.status, job.error, job.crashed) == ("failed", "stops.txt is missing.", False)


@pytest.mark.parametrize("work", [lambda job, progress: 1 / 0, lambda job, progress: {"unstorable": object()}])
def test_a_crash_goes_to_the_log(work, caplog):
    job = run(queue(work))
    assert (job.status, job.crashed) == ("failed", True)
    assert f"job {job.pk}" in job.error
    assert "Traceback" in caplog.text


def test_progress_reaches_the_row_and_costs_the_work_no_query(django_assert_num_queries):
    def busy(job, progress):
        with django_assert_num_queries(0):
            for step in range(501):
                progress(step / 1000, f"Step {step}")
        wait_for(lambda: row(job).message == "Step 500", 20)
        return {"seen": row(job).progress}

    assert run(queue(busy)).result == {"seen": 0.5}


def test_work_that_reports_nothing_still_has_a_heartbeat(monkeypatch):
    monkeypatch.setattr(heartbeat, "HEARTBEAT_SECONDS", 0.01)

    def quiet(job, progress):
        wait_for(lambda: row(job).heartbeat_at > job.heartbeat_at, 20)
        sweep()

    assert run(queue(quiet)).status == "done"


@pytest.mark.parametrize("ending", ["returns", "holds", "reports"])
def test_a_superseded_worker_cannot_finish_the_job(ending):
    went_on = []

    def slow(job, progress):
        if job.attempts == 1:
            lose_worker(job)
            run_job(job.pk, worker="second")
            if ending == "holds":
                jobs.hold(job)
            if ending == "reports":
                wait_for(lambda: progress(0.5, "Still here"), 20)
        went_on.append(job.worker)
        return {"by": job.worker}

    job = run(queue(slow))
    assert (job.status, job.result) == ("done", {"by": "second"})
    assert went_on == (["second", "first"] if ending == "returns" else ["second"])


def test_a_job_that_keeps_killing_its_worker_fails_in_the_end_and_can_be_retried():
    job = run(queue(lambda job, progress: lose_worker(job)))
    assert job.status == "queued"
    run(job)
    job = run(job)
    assert (job.status, job.attempts, job.crashed) == ("failed", 3, True)

    assert jobs.retry(job)
    assert not jobs.retry(job)
    assert (row(job).status, row(job).attempts, row(job).error) == ("queued", 0, "")


def test_a_job_queued_while_the_broker_is_down_is_sent_by_the_next_sweep(monkeypatch, messages):
    def refuse(*arguments, **options):
        raise ConnectionRefusedError

    with monkeypatch.context() as outage:
        outage.setattr(current_app, "send_task", refuse)
        job = queue(double)
    sweep()
    assert messages == [(job.pk, SOLVES)]


def test_a_lost_message_is_sent_again_but_not_at_every_sweep(messages):
    queue(double)
    sweep()
    assert len(messages) == 1
    Job.objects.update(woken_at=LONG_AGO)
    sweep()
    assert len(messages) == 2
