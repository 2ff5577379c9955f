import pytest

from agency.core.roles import Role
from contracts.models.contract import Contract
from contracts.terms.editing import new_scenario


@pytest.fixture
def manager(signed_in):
    return signed_in(Role.MANAGER)


@pytest.fixture
def scenario(db):
    """`scenario(name, f, F)` saves one with the contract's figures."""

    def scenario(name, reported_fine, hidden_fine):
        saved = new_scenario(Contract.load())
        saved.name, saved.reported_fine, saved.hidden_fine = name, reported_fine, hidden_fine
        saved.save()
        return saved

    return scenario
