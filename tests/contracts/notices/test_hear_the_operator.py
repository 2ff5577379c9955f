import datetime
import io
import json
from decimal import Decimal

import openpyxl
import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from agency.core.roles import Role
from agency.errors import InputError
from agency.models import Controller, Visit
from agency.network.feeds import today
from agency.spreadsheets import Choices
from contracts.decisions.dossiers import dossier_of
from contracts.findings.refresh import check_month
from contracts.models.findings import Finding
from contracts.models.notices import Answer, Attachment, Notice, Reply
from contracts.notices import answers
from contracts.notices.replies import import_reply
from contracts.notices.sending import send_notice
from contracts.notices.workbook import notice_workbook
from contracts.reports.closing import closed_at
from contracts.statements.cases import Anonymiser
from contracts.statements.issuing import issue
from contracts.statements.workbook import workbook
from tests.contracts.decisions.months import confirm, load_record, more_findings, reply, total
from tests.contracts.street import NOVEMBER, hide_a_run, report, tap, visit
from tests.contracts.terms.changes import change

DRAFT = "/statements/2026-11/"
DAY = datetime.timedelta(days=1)


@pytest.fixture
def finding(network):
    return hide_a_run()[1]


@pytest.fixture
def notice(finding):
    return send_notice(NOVEMBER, None)


def cells_of(data):
    return [cell for sheet in openpyxl.load_workbook(io.BytesIO(data)) for row in sheet.values for cell in row]


def filled_in(data, *said):
    book = openpyxl.load_workbook(io.BytesIO(data))
    for row, (answer, reason) in enumerate(said, 2):
        book.worksheets[0][f"H{row}"], book.worksheets[0][f"I{row}"] = answer, reason
    file = io.BytesIO()
    book.save(file)
    return file.getvalue()


def test_a_notice_holds_findings_and_queries_and_closes_the_month(finding):
    [query] = more_findings(finding, 1, firm=False, chance=0.4, state="query")
    more_findings(finding, 1, state="dismissed")
    change(days_to_answer=20)
    with pytest.raises(InputError, match="gives the operator until"):
        send_notice(NOVEMBER, None, answer_by=today() + 19 * DAY)
    with pytest.raises(InputError, match="has changed since"):
        send_notice(NOVEMBER, None, digest="old")
    assert closed_at(NOVEMBER) is None
    notice = send_notice(NOVEMBER, None)
    ids = [[case["id"] for case in notice.document[part]] for part in ("findings", "queries")]
    assert (ids, notice.answer_by, closed_at(NOVEMBER)) == (
        [[finding.pk], [query.pk]],
        today() + 20 * DAY,
        notice.sent_at,
    )


def test_a_later_notice_holds_only_what_is_new_or_has_other_evidence(finding, notice):
    with pytest.raises(InputError, match="no finding or query"):
        send_notice(NOVEMBER, None)
    [new] = more_findings(finding, 1)
    assert list(send_notice(NOVEMBER, None).findings.all()) == [new]
    Finding.objects.filter(pk=finding.pk).update(fingerprint="other")
    third = send_notice(NOVEMBER, None)
    assert (str(third), list(third.findings.all())) == ("2026-11/N3", [finding])


def test_a_month_that_is_not_over_is_closed_only_on_purpose(db):
    with pytest.raises(InputError, match="not over"):
        send_notice(today().replace(day=1), None)


@pytest.mark.parametrize("language", ["en", "it"])
def test_the_workbook_comes_back_and_its_answers_decide_nothing(finding, language):
    early, unanswered = more_findings(finding, 2)
    notice = send_notice(NOVEMBER, None, language=language)
    data = filled_in(notice_workbook(notice), ("Ammesso", None), (None, None), (" CONTESTED", "Bus 412 ran."))
    read = import_reply(data, "back.xlsx", Choices(), notice=notice, user=None)
    assert (read.admitted, read.contested, read.unanswered, read.warnings) == (1, 1, 1, [])
    assert [dossier_of(each).response for each in (early, unanswered, finding)] == ["admitted", "awaited", "contested"]
    assert (dossier_of(finding).answer.reason, total()) == ("Bus 412 ran.", 300)
    assert import_reply(data, "copy.xlsx", Choices(), notice=notice, user=None).changed == 0
    assert (Answer.objects.count(), bytes(Reply.objects.get().data)) == (2, data)


@pytest.mark.parametrize(
    ("row", "error"),
    [
        ((999, "admitted", ""), "line 3.*has no such finding"),
        (("ten", "admitted", ""), "line 3.*give the finding's number"),
        ((None, "perhaps", ""), "line 3.*“perhaps”"),
        ((None, "", "It ran."), "line 3.*has a reason"),
        ((None, "contested", "It ran."), "line 3.*answers this finding differently"),
        ((None, "contested", "x" * 2001), "line 3.*longer than 2000"),
    ],
)
def test_a_bad_row_is_named_and_nothing_is_kept(finding, notice, row, error):
    with pytest.raises(InputError, match=error):
        reply(notice, (finding.pk, "admitted", ""), (row[0] or finding.pk, *row[1:]))
    assert not Answer.objects.exists()
    assert not Reply.objects.exists()


def test_an_empty_workbook_another_notices_or_an_impossible_date_is_refused(finding, notice):
    with pytest.raises(InputError, match="no row has an answer"):
        import_reply(notice_workbook(notice), "back.xlsx", Choices(), notice=notice, user=None)
    with pytest.raises(InputError, match="this is not notice 2026-11/N1"):
        reply(notice, ("2026-10/N1", finding.pk, "admitted"), header=("Notice", "Finding", "Answer"))
    for date, error in ((today() + DAY, "future"), (today() - 2 * DAY, "before notice")):
        with pytest.raises(InputError, match=error):
            reply(notice, (finding.pk, "admitted", ""), received_on=date)


def test_silence_past_the_date_is_shown_and_a_late_answer_is_marked(finding, notice, manager):
    Notice.objects.update(answer_by=today())
    assert "may answer until" in manager.get(finding.get_absolute_url()).text
    Notice.objects.update(answer_by=today() - DAY)
    assert "did not answer by" in manager.get(finding.get_absolute_url()).text
    confirm(finding)
    assert "did not answer by" in manager.get(f"{issue(NOVEMBER, None).get_absolute_url()}annex/").text
    read = reply(Notice.objects.get(), (finding.pk, "contested", "<b>It ran."))
    assert "after the date" in read.warnings[0]
    page = manager.get(finding.get_absolute_url()).text
    for expected in ("&lt;b&gt;It ran.", "after the date to answer by", "contested this after you confirmed it"):
        assert expected in page


def test_no_document_for_the_operator_names_a_controller(finding, manager):
    confirm(finding, reason="Asked controller  1, who is sure.")
    notice = send_notice(NOVEMBER, None, note="Controller 1 saw none.")
    statement = issue(NOVEMBER, None, note="As Controller 1 found.")
    pages = [
        f"{notice.get_absolute_url()}print/",
        *(statement.get_absolute_url() + end for end in ("print/", "annex/")),
    ]
    texts = [manager.get(page).text for page in pages] + [json.dumps(each.document) for each in (notice, statement)]
    texts += [str(cells_of(data)) for data in (notice_workbook(notice), workbook(statement))]
    assert "Controller 1" in manager.get(finding.get_absolute_url()).text
    assert not [text for text in texts if "controller 1" in " ".join(text.lower().split())]
    assert "Asked […], who is sure." in texts[2]


def test_a_first_name_or_a_surname_alone_is_left_out_too(db):
    for name in ("Rose Bianchi", "Controller 2"):
        Controller.objects.create(name=name)
    said = "Controller's note: Bianchi saw none. Rose says that delays rose."
    assert Anonymiser([])(said) == "Controller's note: […] saw none. […] says that delays rose."


def test_a_surveyors_surname_is_left_out_but_not_a_number_that_stands_for_one(finding):
    for surveyor in ("Ada Verdi", "12", "A"):
        Visit.objects.filter(pk=visit("B", "9:00", "9:05").pk).update(controller=None, surveyor=surveyor)
    assert Anonymiser([])("Verdi saw a bus, number 12.") == "[…] saw a bus, number 12."


def test_the_annex_lists_attached_files_unless_their_names_give_a_controller_away(finding, manager):
    Controller.objects.create(name="Rose Bianchi")
    for name in ("<b>log.txt", "notes_bianchi2.jpg", "RoseBianchi.pdf"):
        kept = answers.attach(finding, SimpleUploadedFile(name, name.encode()), None)
    confirm(finding)
    statement = issue(NOVEMBER, None)
    assert [file["name"] for file in statement.document["hidden"][0]["files"]] == ["<b>log.txt", "[…]", "[…]"]
    annex = manager.get(f"{statement.get_absolute_url()}annex/").text
    assert "&lt;b&gt;log.txt" in annex
    assert kept.sha256 in annex
    assert kept.sha256 in str(cells_of(workbook(statement)))


def test_a_headsign_in_the_notices_workbook_is_never_a_formula(finding):
    Finding.objects.update(headsign="=1+1")
    cell = openpyxl.load_workbook(io.BytesIO(notice_workbook(send_notice(NOVEMBER, None)))).worksheets[0]["E2"]
    assert (cell.value, cell.data_type) == ("=1+1", "s")


@pytest.mark.parametrize("page", [DRAFT, "/notices/draft/2026-11/"])
def test_a_draft_warns_before_it_closes_the_month_for_an_operator_that_has_not_reported(finding, manager, page):
    assert "Ask Rival Coaches for the month" in manager.get(page).text
    report("2026-11-17,coach,staff")
    check_month(NOVEMBER)
    assert "Ask Rival Coaches" not in manager.get(page).text


def test_the_draft_statement_warns_that_it_would_close_a_running_month(finding, manager, monkeypatch):
    assert "A statement closes the month" not in manager.get(DRAFT).text
    monkeypatch.setattr("contracts.notices.sending.today", lambda: NOVEMBER.replace(day=20))
    assert "A statement closes the month" in manager.get(DRAFT).text


def test_the_draft_warns_of_an_admitted_finding_that_nobody_confirmed(finding, notice, manager):
    reply(notice, (finding.pk, "admitted", ""))
    assert "has admitted 1 finding that you have not confirmed" in manager.get(DRAFT).text
    confirm(finding)
    assert "that you have not confirmed" not in manager.get(DRAFT).text


def test_a_statement_keeps_its_words_and_its_chart_whatever_becomes_of_the_finding(finding, notice, manager):
    confirm(finding)
    annex = f"{issue(NOVEMBER, None).get_absolute_url()}annex/"
    pages = [finding.get_absolute_url(), f"{notice.get_absolute_url()}print/", annex]
    for page in pages:
        assert "the chance that the run was not made is 9" in manager.get(page).text
        assert 'class="timeline-question"' in manager.get(page).text
    served = manager.get(annex).text.partition("<article")[2]
    tap(Visit.objects.get(), "8:11")
    check_month(NOVEMBER)
    assert Finding.objects.get().state == Finding.State.LAPSED
    assert manager.get(annex).text.partition("<article")[2] == served


def test_the_draft_warns_of_a_fine_or_of_evidence_that_the_notice_did_not_name(finding, notice, manager):
    confirm(finding)
    assert not [said for said in ("The notice named", "not been put") if said in manager.get(DRAFT).text]
    change(hidden_fine=Decimal(12_000))
    Finding.objects.update(fingerprint="other")
    assert "The notice named a fine of €10,000 for a hidden miss" in manager.get(DRAFT).text
    assert "1 confirmed finding has not been put to the operator" in manager.get(DRAFT).text


def test_the_draft_notice_warns_of_days_that_the_record_lacks(finding, manager, tmp_path):
    assert "record lacks" not in manager.get("/notices/draft/2026-11/").text
    load_record(tmp_path, {"0800": 1, "0810": 1, "0820": 2})
    check_month(NOVEMBER)
    assert "record lacks 29 days" in manager.get("/notices/draft/2026-11/").text


def test_a_reply_says_what_is_at_stake(finding, notice):
    read = reply(notice, (finding.pk, "contested", "It ran."))
    assert (read.admitted_fines, read.contested_fines, total()) == (0, 10_000, 300)


def test_a_file_is_attached_once_downloaded_and_removed(finding, manager, monkeypatch):
    def attach(data):
        return manager.post(f"/findings/{finding.pk}/attach/", {"file": SimpleUploadedFile("log.html", data)})

    for _twice in range(2):
        attach(b"<p>08:10")
    address = f"/findings/files/{Attachment.objects.get().pk}/"
    assert address in manager.get(finding.get_absolute_url()).text
    file = manager.get(address)
    assert (file.content, file["Content-Type"]) == (b"<p>08:10", "application/octet-stream")
    monkeypatch.setattr(answers, "LARGEST_ATTACHMENT", 4)
    assert "larger than the limit" in attach(b"12345").text
    manager.post(f"{address}remove/")
    assert not Attachment.objects.exists()


def test_an_answer_from_a_letter_needs_a_notice(finding, manager):
    address, given = f"/findings/{finding.pk}/answer/", {"position": "contested", "reason": "By letter."}
    assert "No notice names this finding" in manager.post(address, given).text
    send_notice(NOVEMBER, None)
    assert "By letter." in manager.post(address, given, follow=True).text


def test_the_api_goes_from_a_notice_to_its_answers(finding, api):
    client = api(Role.MANAGER)
    digest = client.get("/api/v1/notices/draft/?month=2026-11").json()["digest"]
    sent = client.post("/api/v1/notices/", {"month": "2026-11", "digest": digest, "language": "it"}).json()
    assert (sent["language"], client.get("/api/v1/notices/?month=2026-11").json()["count"]) == ("it", 1)
    data = filled_in(client.get(f"/api/v1/notices/{sent['id']}/xlsx/").content, ("Nope", "It ran."))

    def send(**options):
        given = {"file": SimpleUploadedFile("back.xlsx", data), **options}
        return client.post(f"/api/v1/notices/{sent['id']}/reply/", given, format="multipart").json()

    assert send()["option"] == "words"
    assert send(words='{"answer": {"Nope": "contested"}}')["contested"] == 1
    address = f"/api/v1/findings/{finding.pk}/"
    kept = client.post(
        f"{address}attach/", {"file": SimpleUploadedFile("log.txt", b"08:10")}, format="multipart"
    ).json()
    shown = client.get(address).json()
    assert (shown["operator"]["response"], shown["operator"]["reason"]) == ("contested", "It ran.")
    assert (shown["attachments"], client.get(f"/api/v1/attachments/{kept['id']}/").content) == ([kept], b"08:10")
    assert client.post(f"{address}answer/", {"position": "admitted"}).json()["operator"]["admitted_late"] == 1
