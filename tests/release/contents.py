"""Reading a site as its users do. A release runs this too, so it imports only what every release offers."""

import datetime
import hashlib
import io
import json
import tempfile
from pathlib import Path

from django.apps import apps
from django.core.management import call_command
from django.test import Client

from agency.gtfs import Timetable


def read_contents(site):
    """`site` is a release's site.json. The rows come first, since reading a page may write some."""
    return {
        "rows": _rows(),
        "timetables": _timetables(site["planned_dates"][0]),
        "instances": {date: _instance(date) for date in site["planned_dates"]},
        "answers": _answers(site),
        "pages": _pages(site),
    }


def run_queued_jobs():
    """Each by its stored name, as a worker finds it. Returns every job's status and error."""
    from stopcheck.celery import app

    app.loader.import_default_modules()
    jobs = apps.get_model("agency", "Job").objects.order_by("pk")
    for pk, task in list(jobs.filter(status="queued").values_list("pk", "task")):
        app.tasks[task].apply(args=[pk], throw=True)
    return {job.pk: [job.status, job.error] for job in jobs}


def _rows():
    """By table, key and column: the names that a database has, whatever the models are called by now."""
    tables = {}
    for model in apps.get_models(include_auto_created=True):
        fields = model._meta.concrete_fields
        rows = model._base_manager.values_list("pk", *(field.attname for field in fields))
        tables[model._meta.db_table] = {
            str(pk): {field.column: _plain(value) for field, value in zip(fields, values, strict=True)}
            for pk, *values in rows
        }
    return tables


def _plain(value):
    if isinstance(value, bytes | memoryview):
        return hashlib.sha256(value).hexdigest()
    return value if isinstance(value, str | int | float | list | dict | None) else str(value)


def _timetables(date):
    """Every call of one day, by feed and stop."""
    feeds = {}
    for stored in apps.get_model("agency", "StoredTimetable").objects.all():
        timetable = Timetable.from_bytes(bytes(stored.data))
        day = timetable.day(datetime.date.fromisoformat(date))
        feeds[str(stored.pk)] = {
            stop: [
                f"{timetable.trip_ids[day.run_trip[day.call_run[call]]]} {day.call_departure[call]}"
                for call in day.calls_at(index, 0, 48 * 3600)
            ]
            for stop, index in timetable.stop_index.items()
        }
    return feeds


def _instance(date):
    with tempfile.TemporaryDirectory() as folder:
        file = Path(folder, "instance.json")
        call_command("export_instance", f"--date={date}", f"--out={file}", verbosity=0, stdout=io.StringIO())
        return json.loads(file.read_text())


def _answers(site):
    client = _client(Authorization=f"Token {site['token']}")
    responses = {address: client.get(address) for address in site["api"]}
    return {address: answer.json() if answer.status_code == 200 else None for address, answer in responses.items()}


def _pages(site):
    """For each account, the status of its pages, and which of the words expected there are missing."""
    pages = {}
    for account, addresses in site["pages"].items():
        client = _client()
        client.post("/sign-in/", {"username": account, "password": site["password"]})
        for address, words in addresses.items():
            response = client.get(address, follow=True)
            text = response.getvalue().decode(errors="replace")
            pages[f"{account} {address}"] = {
                "status": response.status_code,
                "signed_in": response.request["PATH_INFO"] != "/sign-in/",
                "missing": [word for word in words if word not in text],
            }
    return pages


def _client(**headers):
    return Client(headers=headers, SERVER_NAME="localhost", raise_request_exception=False)
