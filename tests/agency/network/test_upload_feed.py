import datetime
import io

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.core.management import call_command

from agency.core.roles import Role
from agency.jobs.runner import enqueue, retry
from agency.models import Feed, Job, StoredFile
from agency.network.feeds import current_feed, today
from agency.tasks import import_upload
from stopcheck.backup import restore, save
from tests.feeds import tiny, town


@pytest.fixture
def as_file(tmp_path):
    return lambda feed: SimpleUploadedFile("inverno è.zip", feed.write(tmp_path).read_bytes())


def test_an_upload_becomes_the_current_feed_and_leaves_no_file(network, planner, as_file, run_jobs):
    response = planner.post("/feeds/", {"file": as_file(tiny())})
    assert current_feed() == network
    assert "data-status-url" in planner.get("/feeds/").text

    job, first_plan = run_jobs()
    assert first_plan.label == "Plan"
    assert response.url == job.get_absolute_url()
    assert (current_feed().name, current_feed().imported_by.username) == ("inverno è.zip", "planner")
    assert "is now the current feed" in planner.get(job.url).text
    assert not StoredFile.objects.exists()


def test_the_same_file_again_changes_nothing_and_says_so(network, planner, as_file, run_jobs):
    planner.post("/feeds/", {"file": as_file(town())})
    assert "nothing has changed" in planner.get(run_jobs()[0].url).text
    assert Feed.objects.get() == network


def test_a_bad_feed_is_explained_and_the_current_one_stays(network, planner, as_file, run_jobs, load):
    broken = tiny().trip("t2", "1", [("A", "9:00", {"departure_time": "soon"}), ("B", "9:05")])
    planner.post("/feeds/", {"file": as_file(broken)})
    [job] = run_jobs()
    assert (job.status, job.crashed, current_feed()) == (Job.Status.FAILED, False, network)
    assert all(word in planner.get("/feeds/").text for word in ("stop_times.txt", "line 5", "soon"))
    assert not StoredFile.objects.exists()

    load(tiny())
    assert "stop_times.txt" not in planner.get("/feeds/").text


def test_what_is_no_zip_is_refused_at_once(planner):
    for accept in ("text/html", "application/json"):
        file = SimpleUploadedFile("stops.txt", b"stop_id\n")
        assert "stops.txt is not a zip file" in planner.post("/feeds/", {"file": file}, headers={"Accept": accept}).text
    assert not Job.objects.exists()


def test_a_lost_upload_asks_to_be_sent_again(planner, as_file, run_jobs):
    planner.post("/feeds/", {"file": as_file(tiny())})
    StoredFile.objects.all().delete()
    assert "upload it again" in run_jobs()[0].error


def test_an_import_that_crashed_keeps_its_file_for_another_try(planner, as_file, run_jobs, monkeypatch):
    planner.post("/feeds/", {"file": as_file(tiny())})
    with monkeypatch.context() as patch:
        patch.setattr("agency.network.importing.read_feed", lambda *args, **options: 1 / 0)
        [job] = run_jobs()
    assert job.crashed
    retry(job)
    assert run_jobs()[0].status == Job.Status.DONE


@pytest.fixture
def queued_by_the_first_release(db, settings, tmp_path):
    settings.MEDIA_ROOT = tmp_path / "files"
    folder = settings.MEDIA_ROOT / "uploads" / "5eed"
    folder.mkdir(parents=True)
    tiny().write(tmp_path).rename(folder / "feed.zip")
    enqueue(import_upload, {"upload": folder.name, "name": "Winter"})
    return folder


def test_an_upload_that_the_first_release_left_in_the_home_is_imported(queued_by_the_first_release, run_jobs):
    assert (run_jobs()[0].status, current_feed().name) == (Job.Status.DONE, "Winter")


def test_migrating_puts_such_an_upload_where_a_worker_with_another_home_finds_it(
    queued_by_the_first_release, run_jobs, settings, tmp_path, django_capture_on_commit_callbacks
):
    with django_capture_on_commit_callbacks(execute=True):
        call_command("migrate", verbosity=0)
    assert not queued_by_the_first_release.exists()
    settings.MEDIA_ROOT = tmp_path / "elsewhere"
    assert (run_jobs()[0].status, current_feed().name) == (Job.Status.DONE, "Winter")


@pytest.mark.django_db(transaction=True)
def test_restoring_puts_such_an_upload_in_the_database_too(queued_by_the_first_release, run_jobs, settings, tmp_path):
    save(backup := io.BytesIO())
    settings.MEDIA_ROOT = tmp_path / "restored"
    restore(backup, replace=True)
    settings.MEDIA_ROOT = tmp_path / "elsewhere"
    assert (run_jobs()[0].status, current_feed().name) == (Job.Status.DONE, "Winter")


def test_the_page_warns_of_a_feeds_faults_its_end_and_the_loss_of_the_demo(load, planner):
    feed = load(tiny(first=today(), last=today() + datetime.timedelta(5)).trip("lone", "1", "A 9:00"), demo=True)
    page = planner.get("/feeds/").text
    assert feed.warnings
    assert all(words in page for words in ("lone", "runs out on", "replaces the demo city"))


def test_an_upload_through_the_api_can_be_followed_to_its_feed(api, as_file, run_jobs):
    client = api(Role.PLANNER)
    response = client.post("/api/v1/feeds/", {"file": as_file(tiny()), "name": "Winter"})
    assert (response.status_code, response.json()["status"], response.json()["feed"]) == (202, "queued", None)

    run_jobs()
    finished = client.get(response["Location"]).json()
    feed = client.get(f"/api/v1/feeds/{finished['feed']}/").json()
    assert (finished["status"], feed["name"], feed["stop_count"]) == ("done", "Winter", 3)
    assert client.post("/api/v1/feeds/", {"file": SimpleUploadedFile("a.zip", b"no")}).status_code == 400
