import pytest
from django.core.exceptions import ImproperlyConfigured

from agency.network import contracted_lines


def test_planning_fails_rather_than_ignore_the_contracts_lines(network, monkeypatch):
    monkeypatch.setattr(contracted_lines, "_covered_lines", None)
    with pytest.raises(ImproperlyConfigured):
        contracted_lines.lines_outside_contract()
