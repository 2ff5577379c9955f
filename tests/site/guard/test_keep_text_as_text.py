import csv
import io
import re
from collections import Counter

import icalendar
import openpyxl

from agency.spreadsheets import XLSX_TYPE
from tests.live import ROOT
from tests.site.guard.markup import Page
from tests.site.guard.routes import readable

MARK = "<x-evil>"
INLINE = re.compile(
    r"""<script(?![^>]*\ssrc=)|<style|<[a-z][^<>]*\s(?:on[a-z]+|style)\s*=|javascript:|\|\s*safe\b|autoescape\s+off""",
    re.IGNORECASE,
)
PARSED_AS_HTML = re.compile(r"innerHTML|outerHTML|insertAdjacentHTML|document\.write|\beval\(|new Function")


def site_text(text):
    """A formula, the end of an attribute and of a script, a tag, and a new line of a header or a calendar."""
    return f"=1+1\"' onx=1 </script>{MARK};{text}\nEND:VEVENT"


def texts_of_page(response):
    for tag, attributes in Page(response.text).tags:
        assert tag not in ("x-evil", "style")
        assert not [name for name in attributes if name.startswith("on") or name == "style"]
        assert tag != "script" or "src" in attributes or attributes.get("type") == "application/json"
    assert "&amp;lt;x-evil" not in response.text  # escaped twice, so that it would not read as it was typed
    return [response.text.replace("&lt;x-evil&gt;", MARK)]


def texts_of_calendar(response):
    events = icalendar.Calendar.from_ical(response.content).walk("VEVENT")
    assert len(events) == response.text.splitlines().count("END:VEVENT") > 0
    return [str(event["summary"]) for event in events]


def texts_of_csv(response):
    rows = list(csv.reader(io.StringIO(response.content.decode("utf-8-sig"))))
    assert len(set(map(len, rows))) == 1
    assert not [cell for row in rows for cell in row if cell.startswith("=")]
    return [cell for row in rows for cell in row]


def texts_of_workbook(response):
    cells = [cell for sheet in openpyxl.load_workbook(io.BytesIO(response.content)) for row in sheet for cell in row]
    assert "f" not in {cell.data_type for cell in cells}
    return [str(cell.value) for cell in cells]


READERS = {
    "text/html": texts_of_page,
    "text/calendar": texts_of_calendar,
    "text/csv": texts_of_csv,
    XLSX_TYPE: texts_of_workbook,
}


def test_hostile_names_notes_and_ids_stay_text_in_every_page_header_and_file(site, visitor, subtests):
    administrator, shown = visitor("administrator"), Counter()
    others = [
        site.draft.get_absolute_url(),
        f"/day/{site.past}/",
        "/complaints/?state=all",
        "/findings/?show=confirmed",
    ]
    for path in [*(path for _name, path in readable(site)), *others]:
        response = administrator.get(path)
        kind = response["Content-Type"].partition(";")[0]
        with subtests.test(path):
            assert response.status_code in (200, 302)
            assert response["X-Content-Type-Options"] == "nosniff"
            assert re.fullmatch(r"(attachment; filename\*?=\"?[^\"\n<;]+\"?)?", unquoted(response))
            if kind in READERS:
                shown[kind] += any(MARK in text for text in READERS[kind](response))
    assert shown >= Counter({"text/html": 40, "text/calendar": 3, "text/csv": 2, XLSX_TYPE: 4})


def unquoted(response):
    """The header that names a download. Inside quotation marks, a semicolon starts nothing."""
    return re.sub(r'"[^"]*"', lambda name: name[0].replace(";", ""), response.get("Content-Disposition", ""))


def test_no_template_has_an_inline_script_handler_or_style_or_turns_escaping_off():
    found = {
        (path.name, match[0])
        for path in (ROOT / "templates").rglob("*.html")
        for match in INLINE.finditer(path.read_text())
    }
    assert found == {("field_notes.html", "|safe")}  # help texts, as in Django's own template


def test_scripts_parse_no_html_but_what_the_server_drew_and_give_leaflet_no_strings():
    scripts = {path.name: path.read_text() for path in (ROOT / "static" / "js").rglob("*.js")}
    assert {name for name, code in scripts.items() if PARSED_AS_HTML.search(code)} <= {"sliders.js", "fragments.js"}
    given = {
        call for code in scripts.values() for call in re.findall(r"\.bind(?:Popup|Tooltip)\((?:\(\) => )?(\w*.)", code)
    }
    assert given == {"popup(", "text(", "content,"}
