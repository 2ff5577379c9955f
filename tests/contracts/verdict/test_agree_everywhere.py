"""No two parts of a page, and no two pages, may disagree about the same fines."""

import html
import io
import random
import re

import pytest
from django.urls import reverse
from openpyxl import load_workbook

from agency.core.roles import Role
from agency.models import Visit, WeeklyShift
from contracts.terms.wording import share
from tests.contracts.verdict.history import EVERYWHERE, observe, own_figures, roster_all_day, watch

VERDICT = re.compile(r'class="notice notice-(\w+) verdict"><strong>(.*?)\.</strong>')
BADGE = re.compile(r'class="badge badge-(\w+)">(Hiding.*?)<')


def a_site(seed):
    """The first is sound, so that green is among the cases."""
    draw = random.Random(seed)
    if not seed:
        own_figures()
        roster_all_day()
        watch()
        return 150, 10_000
    fines = draw.choice([5, 150, 150, 900]), draw.choice([900, 10_000, 150_000])
    own_figures(reported_fine=fines[0], hidden_fine=fines[1])
    draw.choice([roster_all_day, roster_all_day, WeeklyShift.objects.all().delete, lambda: None])()
    cells = draw.sample(EVERYWHERE, draw.choice([5, 30, len(EVERYWHERE)]))
    watch(cells, range(1, draw.choice([1, 4, 15, 15])), draw.choice([Visit.Status.MADE, Visit.Status.PLANNED]))
    if draw.random() < 0.5:
        observe(10, reported=draw.choice([0, 0.02, 0.077]), hidden=draw.choice([0, 0.03]), error=0.01)
    return fines


@pytest.mark.usefixtures("town")
@pytest.mark.parametrize("seed", range(10))
def test_every_page_the_workbook_and_the_api_give_one_verdict(manager, api, seed):
    reported_fine, hidden_fine = a_site(seed)
    client = api(Role.MANAGER)
    answer = client.get("/api/v1/contract/verdict/").json()
    verdict = answer["verdict"]
    page, board, scenarios = (manager.get(reverse(name)) for name in ("contract", "scenarios-print", "scenarios"))
    tried = {"reported_fine": reported_fine, "hidden_fine": hidden_fine, "view": scenarios.context["view"]}
    slider = manager.get(reverse("scenarios-try"), tried).json()["html"]
    sheet = load_workbook(io.BytesIO(manager.get(reverse("scenarios-xlsx")).content))["Comparison"]

    ((tone, name),) = VERDICT.findall(page.text)
    assert VERDICT.findall(scenarios.text) == VERDICT.findall(slider) == [(tone, name)]
    paper, annex = board.text.split('id="annex"')
    assert {BADGE.search(text).groups() for text in (paper, annex, scenarios.text)} == {(tone, name)}
    assert name == verdict["summary"] == sheet["D2"].value
    assert client.get("/api/v1/contract/equilibrium/").json()["verdict"] == verdict

    pays = verdict["share_exposed"] > 0
    assert (tone == "success") == verdict["is_sound"] == (not pays and not verdict["doubts"])
    assert seed or verdict["is_sound"]
    assert page.text.count("-success") == verdict["is_sound"]
    assert ("Change the roster" in page.text) == ('id="exposure"' in page.text) == pays
    assert ("Your control does that" in page.text) != pays
    assert (f"hiding a miss pays on {share(verdict['share_exposed'])} of runs" in paper) == pays
    assert all(doubt["text"] in html.unescape(text) for doubt in verdict["doubts"] for text in (page.text, paper))
    advice = answer["recommendation"]["sentences"]
    assert all(sentence in html.unescape(text) for sentence in advice for text in (page.text, paper))

    total = page.context["all_lines"].total
    assert (total.exposed / total.runs, total.share) == pytest.approx(
        (verdict["share_exposed"], verdict["share_watched"])
    )
    if answer["where_hiding_pays"]:
        assert sum(cell["exposed_a_day"] for cell in answer["where_hiding_pays"]) == pytest.approx(total.exposed)
    if pays:
        assert answer["remedies"]["by_roster"]["hiding_pays_on"] == "none"
