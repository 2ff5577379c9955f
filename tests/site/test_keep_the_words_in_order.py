"""Pages hold no text that a translator cannot reach, and the manual no link that leads nowhere."""

import re
from html.parser import HTMLParser

from django.core.management import get_commands

from tests.live import ROOT

NOT_TEXT = re.compile(
    r"{% blocktranslate.*?{% endblocktranslate %}|{% block body_class.*?endblock %}|{[%{#].*?[%}#]}", re.S
)
SAME_IN_EVERY_LANGUAGE = {"Stopcheck", "CSV", "Excel", "GeoJSON", "iCalendar", "SHA"}
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


class Words(HTMLParser):
    """The words that a template shows or speaks without translating them."""

    def __init__(self, template):
        super().__init__()
        self.found, self._is_literal = set(), False
        self.feed(NOT_TEXT.sub(" ", template))

    def handle_starttag(self, tag, attrs):
        self._is_literal = tag in ("code", "pre", "sub", "var") or ("translate", "no") in attrs
        for name, value in attrs:
            if name in ("alt", "aria-label", "data-confirm", "placeholder", "title"):
                self.handle_data(value or "")

    def handle_endtag(self, tag):
        self._is_literal = False

    def handle_data(self, data):
        if not self._is_literal:
            self.found |= set(re.findall(r"[A-Za-z]{2,}", data)) - SAME_IN_EVERY_LANGUAGE


def test_templates_mark_all_their_text_for_translation():
    assert Words('<p title="Late">{% translate "Stop" %} {{ name }} closed</p>').found == {"Late", "closed"}
    unmarked = {path: Words(path.read_text()).found for path in (ROOT / "templates").rglob("*.html")}
    assert {path: words for path, words in unmarked.items() if words} == {}


def anchors(page):
    headings = re.findall(r"^#+ (.*)", page.read_text(), re.M)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


def test_every_link_in_the_manual_leads_somewhere():
    broken = []
    for page in PAGES:
        for name, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", page.read_text()):
            target = page.parent / name if name else page
            if not target.exists() or (anchor and anchor not in anchors(target)):
                broken.append(f"{page.name}: {name}#{anchor}")
    assert broken == []


def test_the_manual_names_every_command():
    ours = {name for name, app in get_commands().items() if app in ("agency", "contracts", "routing", "stopcheck")}
    named = set(re.findall(r"(?:^\| `|stopcheck )(\w+)", (ROOT / "docs/commands.md").read_text(), re.M))
    assert "up" in ours
    assert ours - named == set()
