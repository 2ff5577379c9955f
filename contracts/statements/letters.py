"""What a letter takes from the terms."""

from collections.abc import Iterable

from django.utils.text import capfirst

from contracts.models.terms import Terms
from contracts.statements.document import Letter

_CHARGES = ("reported", "hidden", "km", "punctuality", "tracking", "cap")


def letter_of(terms: Terms, language: str) -> Letter:
    return {
        "language": language,
        "reference": terms.reference,
        "agency_name": terms.agency_name,
        "agency_address": terms.agency_address,
        "operator_name": terms.operator_name,
        "operator_address": terms.operator_address,
        "signatory": terms.signatory,
        "how_to_pay": terms.how_to_pay,
        "how_to_appeal": terms.how_to_appeal,
        "clauses": {charge: getattr(terms, f"{charge}_clause") for charge in _CHARGES},
        "days_to_pay": terms.days_to_pay,
    }


def blanks_for_notice(terms: Terms) -> list[str]:
    return _blanks(terms, ["agency_name", "operator_name", "reference", "hidden_clause"])


def blanks_for_statement(terms: Terms) -> list[str]:
    """The names of the terms that the letter needs, and that are empty."""
    priced = {
        "km_clause": terms.km_deduction,
        "punctuality_clause": terms.punctuality_fine,
        "tracking_clause": terms.tracking_fine,
        "cap_clause": terms.yearly_cap,
    }
    clauses = ["reported_clause", "hidden_clause", *(clause for clause, price in priced.items() if price)]
    return _blanks(terms, ["agency_name", "operator_name", "reference", *clauses, "how_to_appeal"])


def _blanks(terms: Terms, names: Iterable[str]) -> list[str]:
    labels = {field.name: field.verbose_name for field in Terms._meta.fields}
    return [str(capfirst(labels[name])) for name in names if not getattr(terms, name)]
