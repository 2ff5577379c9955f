"""Changes to the contract and its scenarios, each with its entry in the audit trail."""

import copy
import datetime
from collections.abc import Collection
from dataclasses import asdict

from django.core.exceptions import ValidationError
from django.db import IntegrityError, transaction
from django.forms.models import model_to_dict
from django.utils.formats import date_format
from django.utils.translation import gettext as _

from agency.core.audit import Actor, audit
from agency.errors import InputError
from contracts.game import Assumptions
from contracts.models.contract import Contract, Scenario
from contracts.models.statements import Statement
from contracts.models.terms import TERM_NAMES
from contracts.terms import changing
from contracts.terms.in_force import terms_for


def contract_in(month: datetime.date | None) -> Contract:
    """The game's figures with a month's terms, or with the newest: one to show, or to change for `save_contract`."""
    contract = Contract.load()
    if month:
        for name, value in changing.values_of(terms_for(month)).items():
            setattr(contract, name, value)
    return contract


@transaction.atomic
def save_contract(
    contract: Contract,
    user: Actor,
    action: str = "changed",
    *,
    names: Collection[str] | None = None,
    holds_from: datetime.date | None = None,
    reason: str = "",
) -> bool:
    """Save the game's figures, and make the terms in `names` hold from a month. Says whether anything changed.

    `names` are by default the terms that differ from the newest. With no month, they hold from the month after the
    last statement. Raises ValidationError if they clash with other terms, or reach a statement without a reason.
    """
    Contract.objects.select_for_update().get_or_create(pk=1)
    stored = Contract.load()
    if names is None:
        names = changing.differences(stored, contract)
    terms = [name for name in TERM_NAMES if name in names]
    month = holds_from or changing.first_open_month()
    periods = changing.changed_periods(contract, terms, month, for_good=holds_from is None)
    reached = changing.altered_months(periods, sorted(set(Statement.objects.values_list("month", flat=True))))
    if reached and not reason.strip():
        error = _("This reaches back into %(month)s, which has a statement. Give the reason.")
        raise ValidationError({"reason": error % {"month": date_format(reached[0], "F Y")}})

    newest = copy.copy(contract)
    for name, value in changing.values_of(periods[-1].terms).items():
        setattr(newest, name, value)
    newest.clean()
    before, after = (model_to_dict(each, exclude=["id", *TERM_NAMES]) for each in (stored, newest))
    figures = {name: [before[name], value] for name, value in after.items() if value != before[name]}
    changes = changing.changes_made(periods)
    changing.store_earlier(periods)
    newest.save()
    contract.pk = newest.pk

    detail: dict[str, object] = {"changes": changes | figures}
    if changes:
        detail["holds_from"] = f"{month:%Y-%m}" if month else None
    if reason.strip():
        detail["reason"] = reason.strip()
    if reached:
        action, detail["months_with_statements"] = "backdated", [f"{each:%Y-%m}" for each in reached]
    if changes or figures:
        audit(user, action, newest, **detail)
    return bool(changes or figures)


def load_bologna(user: Actor) -> None:
    """Bologna's figures and fines. Limits go too, since they are in the old currency. The rules for reports stay."""
    contract, preset = Contract.load(), Contract()
    fines = ("reported_fine", "hidden_fine", "threshold_fine")
    limits = ("max_hidden_fine", "max_risk", "max_control_hours", "min_quality")
    for name in (*asdict(Assumptions()), *fines, *limits, "calibration"):
        setattr(contract, name, getattr(preset, name))
    try:
        save_contract(contract, user, "loaded Bologna's figures", names=(*fines, "currency"))
    except ValidationError as error:
        raise InputError(" ".join(error.messages)) from error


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
