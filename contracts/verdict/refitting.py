"""Give the contract the operator's return on spending that the months observed show."""

from dataclasses import replace

from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _

from agency.core.audit import Actor
from agency.errors import InputError
from contracts.models.contract import Contract
from contracts.terms.editing import save_contract
from contracts.verdict.judging import Grounds, Verdict


def refitted(grounds: Grounds) -> Verdict | None:
    """What the verdict would be afterwards. None where there is nothing to refit."""
    if grounds.evidence is None or grounds.evidence.refit is None:
        return None
    assumptions, play = replace(grounds.assumptions, beta=grounds.evidence.refit.estimate), grounds.verdict.play
    return grounds.judge(play.reported_fine, play.hidden_fine, assumptions)


def refit(user: Actor) -> Contract:
    """It becomes the contract's override of β, which a manager can clear again."""
    grounds = Grounds.load()
    verdict, contract = refitted(grounds), grounds.contract
    if verdict is None:
        raise InputError(_("There is nothing to refit: the months observed give no other return on spending."))
    contract.beta = verdict.assumptions.beta
    try:
        save_contract(contract, user, "refitted the return on spending")
    except ValidationError as error:
        raise InputError(" ".join(error.messages)) from error
    return contract
