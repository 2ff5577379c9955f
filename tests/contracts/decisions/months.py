"""Short ways to bring a month to each step between its report and its statement."""

from decimal import Decimal

from agency.spreadsheets import Choices, write_csv
from contracts.decisions.deciding import decide
from contracts.findings.refresh import check_month
from contracts.models.findings import Finding
from contracts.notices.replies import import_reply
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
