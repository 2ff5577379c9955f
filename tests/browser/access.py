"""Audit a page with axe-core, and work it by keyboard."""

import pytest
from axe_playwright_python.base import AXE_SCRIPT
from playwright.sync_api import expect


def serious_findings(page, **options):
    if not page.evaluate("() => 'axe' in window"):
        page.evaluate(AXE_SCRIPT)
    options |= {"resultTypes": ["violations"], "preload": False}
    found = page.evaluate("async options => (await axe.run(options)).violations", options)
    return [
        f"{finding['id']} at {node['target']}: {node['failureSummary']}"
        for finding in found
        for node in finding["nodes"][:3]
        if finding["impact"] in ("serious", "critical")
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
