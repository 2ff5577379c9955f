from django.core.files.uploadedfile import SimpleUploadedFile

from agency.spreadsheets import Choices, write_csv
from contracts.notices.answers import attach
from contracts.notices.replies import import_reply
from contracts.notices.sending import send_notice
from tests.site.guard.rows import MANAGERS, Row, form

PAGES = {
    "notices": Row(read=MANAGERS),
    "notice-draft": form(MANAGERS, "notice"),
    "notice": form(MANAGERS, "notice"),
    "notice-print": Row("notice", MANAGERS),
    "notice-xlsx": Row("notice", MANAGERS),
    "reply-file": Row("reply", MANAGERS),
}

API = {
    "api-notice-list": form(MANAGERS),
    "api-notice-draft": Row(read=MANAGERS, query=lambda site: {"month": f"{site.past:%Y-%m}"}),
    "api-notice-detail": Row("notice", MANAGERS),
    "api-notice-xlsx": Row("notice", MANAGERS),
    "api-notice-reply": Row("notice", post=MANAGERS),
}


def add_records(site):
    manager = site.users["manager"]
    site.notice = send_notice(site.finding.month, manager, note=site.text("Please answer."), early=True)
    rows = [("Finding", "Answer", "Reason"), (site.finding.pk, "contested", site.text("It ran."))]
    import_reply(write_csv(rows), site.text("reply.csv"), Choices(), notice=site.notice, user=manager)
    site.reply = site.notice.replies.get()
    site.attachment = attach(site.finding, SimpleUploadedFile("log.txt", b"08:10 left the depot"), manager)
