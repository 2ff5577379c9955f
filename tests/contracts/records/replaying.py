"""Check one day of Boston three times: with no record, with what was polled, and with the operator's files."""

import time

from django.test import override_settings

from agency.lib.clock import MINUTE
from agency.network.importing import import_feed
from agency.sightings.importing import import_sightings
from agency.spreadsheets import Choices, write_csv
from benchmarks.replay import DATE
from contracts.findings.refresh import check_month
from contracts.models.findings import Finding
from contracts.models.records import RecordPart
from contracts.records.importing import import_record
from contracts.records.polling import poll
from contracts.reports.preview import read_report
from contracts.reports.store import accept, keep
from tests.feed_server import feed_server

_BROKEN = 17  # one answer in so many


def check_three_ways(replay, folder, *, visits, start, end, every):
    """Each way's runs caught and false findings, and the seconds that each poll took."""

    def score():
        check_month(DATE.replace(day=1))
        firm = Finding.objects.filter(state=Finding.State.OPEN)
        return replay.score([([trip for trip, _start in each.runs], each.count) for each in firm])

    import_feed(replay.feed)
    import_sightings(replay.sightings(visits, start + 20 * MINUTE, end - 30 * MINUTE), "sightings.csv", Choices())
    accept(keep(read_report(replay.report(), "report.csv", Choices())))
    scores, seconds = {"none": score()}, []

    with feed_server() as server, override_settings(REALTIME_URLS=[server.url]):
        for number, now in enumerate(range(start, end + 1, every), 1):
            server.answer = replay.message(now) if number % _BROKEN else b"<html>Try again later</html>"
            started = time.perf_counter()
            poll(replay.moment(now))
            seconds.append(time.perf_counter() - started)
        server.answer = 503
        poll(replay.moment(end + 20 * MINUTE))
    scores["polled"] = score()

    RecordPart.objects.all().delete()
    for name, rows in replay.tables().items():
        (folder / f"{name}.csv").write_bytes(write_csv(rows))
    import_record([(path, path.name) for path in folder.glob("*.csv")])
    return scores | {"files": score()}, seconds
