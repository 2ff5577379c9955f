from django.core.files.uploadedfile import SimpleUploadedFile

from contracts.models.records import RecordImport
from contracts.previews.record_upload import request_import
from tests.feeds import TUESDAY
from tests.site.guard.rows import MANAGERS, PLANNERS, Row, form

PAGES = {
    "records": form(MANAGERS),
    "record-remarks": Row(read=MANAGERS),
    "record-import": Row("record_import", MANAGERS),
    "record-accept": Row("record_import", post=MANAGERS),
    "record-withdraw": Row("record_import", post=MANAGERS),
    "live-feed": Row(read=PLANNERS | MANAGERS),
    "sightings-import": form(PLANNERS | MANAGERS),
    "sightings-template": Row(read=PLANNERS | MANAGERS),
}

API = {
    "api-record-upload-list": form(MANAGERS),
    "api-record-upload-detail": Row("record_upload", MANAGERS),
    "api-record-import-list": Row(read=MANAGERS),
    "api-record-import-detail": Row("record_import", MANAGERS),
    "api-record-import-accept": Row("record_import", post=MANAGERS),
    "api-record-import-withdraw": Row("record_import", post=MANAGERS),
    "api-record-remark-list": Row(read=MANAGERS),
    "api-record-list": Row(read=MANAGERS),
    "api-record-detail": Row("statement", MANAGERS),
    "api-live-feed-status": Row(read=PLANNERS | MANAGERS),
    "api-sightings-list": Row(post=PLANNERS | MANAGERS),
}


def add_records(site):
    site.record_upload = request_import([SimpleUploadedFile("stop_visits.csv", b"service_date")], "", None)
    site.record_import = RecordImport.objects.create(
        name="stop_visits.csv", first_date=TUESDAY, last_date=TUESDAY, run_count=1, time_count=2
    )
