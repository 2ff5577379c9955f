"""Audit a page with axe-core, and work it by keyboard."""

import pytest
from axe_playwright_python.base import AXE_SCRIPT
from playwright.sync_api import expect

_GRAVE = ["serious", "critical"]
# Each rule has one impact, so the rules that could only find something lesser need not run.
_RUN = """async ({ grave, options }) => {
  const lesser = axe._audit.rules.filter((rule) => !grave.includes(rule.impact));
  const rules = Object.fromEntries(lesser.map((rule) => [rule.id, { enabled: false }]));
  return (await axe.run({ rules, resultTypes: ["violations"], preload: false, ...options })).violations;
}"""


def keep_axe_at_hand(page):
    """For a tour of many pages: the browser then compiles axe-core once, and not on each."""
    page.add_init_script(f"window.loadAxe = function () {{ {AXE_SCRIPT}\n}};")


def serious_findings(page, **options):
    if not page.evaluate("() => (window.axe || window.loadAxe?.(), 'axe' in window)"):
        page.evaluate(AXE_SCRIPT)
    found = page.evaluate(_RUN, {"grave": _GRAVE, "options": options})
    return [
        f"{finding['id']} at {node['target']}: {node['failureSummary']}"
        for finding in found
        for node in finding["nodes"][:3]
    ]


def tab_to(page, target):
    expect(target).to_be_visible()
    for _ in range(150):
        if target.evaluate("element => element === document.activeElement"):
            return
        page.keyboard.press("Tab")
    pytest.fail(f"Tab never reaches {target}")


def press(page, name, role="button"):
    tab_to(page, page.get_by_role(role, name=name).first)
    page.keyboard.press("Enter")


def write(page, label, text):
    tab_to(page, page.get_by_label(label).first)
    page.keyboard.type(text)
