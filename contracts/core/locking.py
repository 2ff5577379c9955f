from contracts.models.contract import Contract


def lock_fines() -> None:
    """Make other writers of reports, findings and statements wait until this transaction ends."""
    Contract.objects.select_for_update().get_or_create(pk=1)
