from contracts.terms.editing import contract_in, save_contract


def change(month=None, reason="", **terms):
    """Make these terms hold from a month, as a manager would."""
    contract = contract_in(month)
    for name, value in terms.items():
        setattr(contract, name, value)
    save_contract(contract, None, names=terms, holds_from=month, reason=reason)
