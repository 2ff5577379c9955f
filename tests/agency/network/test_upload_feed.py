import datetime
import shutil

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from agency.core.roles import Role
from agency.models import Feed, Job
from agency.network.feeds import current_feed, today
from tests.feeds import tiny, town


@pytest.fixture
def uploads(settings, tmp_path):
    settings.MEDIA_ROOT = tmp_path / "media"
    return settings.MEDIA_ROOT / "uploads"


@pytest.fixture
def as_file(tmp_path, uploads):
    return lambda feed: SimpleUploadedFile("inverno è.zip", feed.write(tmp_path).read_bytes())


def test_an_upload_becomes_the_current_feed_and_leaves_no_file(network, planner, as_file, run_jobs, uploads):
    response = planner.post("/feeds/", {"file": as_file(tiny())})
    assert current_feed() == network
    assert "data-status-url" in planner.get("/feeds/").text

    job, first_plan = run_jobs()
    assert first_plan.label == "Plan"
    assert response.url == job.get_absolute_url()
    assert (current_feed().name, current_feed().imported_by.username) == ("inverno è.zip", "planner")
    assert "is now the current feed" in planner.get(job.url).text
    assert list(uploads.iterdir()) == []


def test_the_same_file_again_changes_nothing_and_says_so(network, planner, as_file, run_jobs):
    planner.post("/feeds/", {"file": as_file(town())})
    assert "nothing has changed" in planner.get(run_jobs()[0].url).text
    assert Feed.objects.get() == network


def test_a_bad_feed_is_explained_and_the_current_one_stays(network, planner, as_file, run_jobs, uploads, load):
    broken = tiny().trip("t2", "1", [("A", "9:00", {"departure_time": "soon"}), ("B", "9:05")])
    planner.post("/feeds/", {"file": as_file(broken)})
    [job] = run_jobs()
    assert (job.status, job.crashed, current_feed()) == (Job.Status.FAILED, False, network)
    assert all(word in planner.get("/feeds/").text for word in ("stop_times.txt", "line 5", "soon"))
    assert list(uploads.iterdir()) == []

    load(tiny())
    assert "stop_times.txt" not in planner.get("/feeds/").text


def test_what_is_no_zip_is_refused_at_once(planner, uploads):
    for accept in ("text/html", "application/json"):
        file = SimpleUploadedFile("stops.txt", b"stop_id\n")
        assert "stops.txt is not a zip file" in planner.post("/feeds/", {"file": file}, headers={"Accept": accept}).text
    assert not Job.objects.exists()


def test_a_lost_upload_asks_to_be_sent_again(planner, as_file, run_jobs, uploads):
    planner.post("/feeds/", {"file": as_file(tiny())})
    shutil.rmtree(uploads)
    assert "upload it again" in run_jobs()[0].error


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
