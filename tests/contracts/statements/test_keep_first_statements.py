"""A statement of the first release has no letter, and was served as one document."""

import io

import openpyxl
import pytest

from agency.errors import InputError
from contracts.checking.evidence import digest
from contracts.models.statements import Statement
from contracts.statements.document import Document, substance
from contracts.statements.issuing import issue
from contracts.statements.workbook import workbook
from tests.contracts.decisions.months import confirm, november
from tests.contracts.street import NOVEMBER, hide_a_run


@pytest.fixture
def first(network):
    finding = hide_a_run()[1]
    confirm(finding)
    now = november()
    document = {name: now[name] for name in Document.__required_keys__}
    document["hidden"][0]["evidence"] = finding.evidence
    misses = [["2026-11-17", "1-0-0900", 32400, False], ["2026-11-17", "1-0-0910", 33000, False]]
    charges, cases = [now["reported_charge"], now["hidden_charge"]], [["2026-11-17", [["1-0-0810", 29400]], 1]]
    as_then = digest(["EUR", now["scheduled"], charges, misses, cases])
    return Statement.objects.create(
        month=NOVEMBER, version=1, currency="EUR", total=10_300, digest=as_then, document=document
    )


def test_it_prints_and_exports_as_it_did(first, manager):
    assert "Print with evidence" in manager.get(first.get_absolute_url()).text
    page = manager.get(f"{first.get_absolute_url()}print/").text
    assert "Controller 1 was there from 07:55:00 to 08:26:00." in page
    book = openpyxl.load_workbook(io.BytesIO(workbook(first)))
    assert [cell.value for cell in book["Statement"][2]] == ["Reported misses, not excused", 2, 150, 300]
    assert (book["Evidence"]["F2"].value, book["Hidden misses"].max_column) == ("Controller 1", 10)


def test_the_same_month_is_still_the_same_demand(first):
    assert substance(november()) == first.digest
    with pytest.raises(InputError, match="Nothing has changed"):
        issue(NOVEMBER, None, note="Again.")
