"""Short ways to bring a month to each step between its report and its statement."""

from decimal import Decimal

from agency.lib.clock import format_time, parse_time
from agency.spreadsheets import Choices, write_csv
from contracts.decisions.deciding import decide
from contracts.findings.refresh import check_month
from contracts.models.findings import Finding
from contracts.notices.replies import import_reply
from contracts.records.importing import import_record
from contracts.statements.drafting import draft
from tests.contracts.street import NOVEMBER

IN_TIME = ("2026-11-17,1-0-0900,staff", "2026-11-17,1-0-0910,traffic")  # what hide_a_run reports


def november():
    return draft(check_month(NOVEMBER))


def total():
    return Decimal(november()["total"])


def confirm(*findings, reason="No bus came."):
    decide({finding.pk: "" for finding in findings}, Finding.Decision.CONFIRMED, None, reason=reason)


def reply(notice, *rows, header=("Finding", "Answer", "Reason"), **options):
    return import_reply(write_csv([header, *rows]), "reply.csv", Choices(), notice=notice, user=None, **options)


def load_record(folder, delays, *, short=(), date="2026-11-17"):
    """Import a day's runs from A to C, each given as its start and its minutes late. `short` ones end at B."""
    trips = ["service_date,trip_id_performed,trip_id_scheduled,vehicle_id"]
    calls = ["service_date,trip_id_performed,trip_stop_sequence,stop_id,actual_departure_time,schedule_relationship"]
    for start, late in delays.items():
        trips.append(f"{date},{start},1-0-{start},{start}")
        for place, stop in enumerate("ABC"):
            time = format_time(parse_time(f"{start[:2]}:{start[2:]}") + 300 * place + 60 * late + 7 * place + 5)
            served = ",Skipped" if stop == "C" and start in short else f"{date}T{time},Scheduled"
            calls.append(f"{date},{start},{place + 1},{stop},{served}")
    files = {"trips_performed.csv": trips, "stop_visits.csv": calls}
    for name, rows in files.items():
        (folder / name).write_text("\n".join(rows))
    import_record([(folder / name, name) for name in files])


def more_findings(finding, count, **fields):
    """Copies of a finding on other days and runs. They last until the month is compared again."""
    values = Finding.objects.filter(pk=finding.pk).values().get()
    copies = [
        {
            "id": None,
            "key": f"copy-{Finding.objects.count() + number}",
            "date": NOVEMBER.replace(day=1 + number % 16),
            "runs": [[f"copy-{Finding.objects.count() + number}", finding.runs[0][1]]],
        }
        for number in range(count)
    ]
    return Finding.objects.bulk_create(Finding(**values | copy | fields) for copy in copies)
