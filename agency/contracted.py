"""Which lines the contract covers."""

from agency.models import Line
from agency.remembering import remembered
from agency.signals import named_lines_wanted


@remembered
def lines_outside_contract() -> frozenset[str]:
    """By GTFS id: other operators' lines, and those that the contract leaves out where it names some."""
    named = {line for _receiver, lines in named_lines_wanted.send(sender=None) for line in lines or ()}
    lines = Line.objects.values_list("gtfs_id", "operator__in_contract")
    return frozenset(line for line, of_operator in lines if not of_operator or (named and line not in named))
