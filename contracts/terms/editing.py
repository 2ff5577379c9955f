"""Changes to the contract and its scenarios, each with its entry in the audit trail."""

from dataclasses import asdict

from django.db import IntegrityError, transaction
from django.forms.models import model_to_dict
from django.utils.translation import gettext as _

from agency.core.audit import Actor, audit
from agency.errors import InputError
from contracts.game import Assumptions
from contracts.models.contract import Contract, Scenario


@transaction.atomic
def save_contract(contract: Contract, user: Actor, action: str = "changed") -> None:
    before, after = model_to_dict(Contract.load(), exclude=["id"]), model_to_dict(contract, exclude=["id"])
    contract.save()
    if changes := {name: [before[name], value] for name, value in after.items() if value != before[name]}:
        audit(user, action, contract, changes=changes)


def load_bologna(user: Actor) -> None:
    """Bologna's figures and fines. Limits go too, since they are in the old currency. The rules for reports stay."""
    contract, preset = Contract.load(), Contract()
    fines = ("reported_fine", "hidden_fine", "threshold_fine")
    limits = ("max_hidden_fine", "max_risk", "max_control_hours", "min_quality")
    for name in (*asdict(Assumptions()), *fines, *limits, "calibration"):
        setattr(contract, name, getattr(preset, name))
    save_contract(contract, user, "loaded Bologna's figures")


def new_scenario(contract: Contract) -> Scenario:
    """One to fill in. It keeps the contract's figures as they are now."""
    return Scenario(parameters=contract.assumptions().to_json())


def save_scenario(scenario: Scenario, user: Actor) -> None:
    try:
        with transaction.atomic():
            scenario.save()
            audit(user, "saved", scenario, reported_fine=scenario.reported_fine, hidden_fine=scenario.hidden_fine)
    except IntegrityError as error:  # two requests at once, as from a double click
        raise InputError(_("A scenario with this name is saved already.")) from error


@transaction.atomic
def delete_scenario(scenario: Scenario, user: Actor) -> None:
    audit(user, "deleted", scenario, reported_fine=scenario.reported_fine, hidden_fine=scenario.hidden_fine)
    scenario.delete()
