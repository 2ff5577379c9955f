import io
import os
import random
import tracemalloc
from datetime import timedelta

import pytest
from django.utils import timezone

from agency.core import stored_files
from agency.core.stored_files import CHUNK_BYTES, FileGone, local_copy, read, store
from agency.jobs.runner import enqueue, sweep
from agency.models import Job, StoredChunk, StoredFile
from agency.tasks import import_upload

pytestmark = pytest.mark.django_db


@pytest.fixture(autouse=True)
def copies(settings, tmp_path):
    settings.STOPCHECK_HOME = tmp_path
    return tmp_path / "copies"


@pytest.mark.parametrize("size", [0, 1, CHUNK_BYTES, 2 * CHUNK_BYTES + 1])
def test_a_file_comes_back_as_it_was_stored(size, copies):
    data = random.Random(size).randbytes(size)
    source = io.BytesIO(data)
    source.read(10)  # as a check of its kind would
    store(source, "è.zip")
    file = StoredFile.objects.get()
    with local_copy(file) as path:
        assert (file.name, file.size, read(file), path.read_bytes()) == ("è.zip", size, data, data)
    assert list(copies.iterdir()) == []


def test_a_large_file_is_never_in_memory_whole(tmp_path):
    size = 48 * CHUNK_BYTES
    with (tmp_path / "large").open("w+b") as source:
        source.truncate(size)
        tracemalloc.start()
        try:
            file = store(source, "large")
            with local_copy(file) as path:
                assert path.stat().st_size == size
            stored_files.discard(file)
            _, peak = tracemalloc.get_traced_memory()
        finally:
            tracemalloc.stop()
    assert peak < size / 3
    assert not StoredChunk.objects.exists()


@pytest.mark.parametrize("lost", [0, 1])
def test_part_of_a_file_is_never_taken_for_the_whole(lost, copies):
    file = store(io.BytesIO(bytes(CHUNK_BYTES + 1)), "records.csv")
    file.chunks.filter(number=lost).delete()
    with pytest.raises(FileGone, match="upload it again"), local_copy(file):
        pass
    assert list(copies.iterdir()) == []


def test_a_job_has_its_files_in_the_order_of_their_arrival():
    job = enqueue(import_upload, {}, files=[store(io.BytesIO(b"x"), name) for name in "bca"])
    assert [file.name for file in job.files.all()] == ["b", "c", "a"]


@pytest.mark.parametrize(
    ("job", "days", "is_kept"),
    [
        (None, 0.9, True),
        (None, 1.1, False),
        ({"status": "queued"}, 90, True),
        ({"status": "running"}, 90, True),
        ({"status": "done"}, 0, False),
        ({"status": "failed"}, 0, False),
        ({"status": "failed", "crashed": True}, 29, True),
        ({"status": "failed", "crashed": True}, 31, False),
    ],
)
def test_the_sweep_deletes_only_what_nothing_will_read(job, days, is_kept):
    then = timezone.now() - timedelta(days=days)
    store(io.BytesIO(b"x"), "feed.zip")
    owner = job and Job.objects.create(**job, finished_at=then, woken_at=timezone.now())
    StoredFile.objects.update(created_at=then, job=owner)
    sweep()
    assert (StoredFile.objects.exists(), StoredChunk.objects.exists()) == (is_kept, is_kept)


def test_the_copy_of_a_killed_worker_goes_and_that_of_a_busy_one_stays(copies):
    file = store(io.BytesIO(b"x"), "feed.zip")
    with local_copy(file) as busy:
        (copies / "left").touch()
        os.utime(copies / "left", (0, 0))
        with local_copy(file) as new:
            assert set(copies.iterdir()) == {busy, new}
