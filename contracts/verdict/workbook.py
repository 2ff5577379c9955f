"""A comparison as a workbook. Its cells are numbers, so that a reader can calculate on."""

from collections.abc import Callable, Iterator, Sequence
from decimal import Decimal

from django.utils.text import capfirst
from django.utils.translation import gettext as _

from agency.spreadsheets import Percent, write_xlsx
from contracts.terms.outcomes import Unit
from contracts.terms.wording import PREMISES
from contracts.verdict.comparison import Cell, Comparison, Table


def comparison_workbook(comparison: Comparison, limits: Sequence[tuple[str, str]]) -> bytes:
    columns = comparison.columns
    header = [_("Topic"), _("Figure"), _("Symbol"), *(column.name for column in columns)]
    currency = [None, _("Currency"), None, *(column.outcome.currency for column in columns)]
    verdicts = [None, _("With the control that you have"), None, *(str(column.verdict.name) for column in columns)]
    doubts = [None, _("Doubts"), None, *(" ".join(own.text for own in column.verdict.doubts) for column in columns)]
    behaviour = [_("In equilibrium"), _("The operator"), None, *(str(column.outcome.regime.name) for column in columns)]
    notes = [None, _("Note"), None, *(column.note or None for column in columns)]
    extrapolated = [_("no") if column.outcome.is_extrapolated else _("yes") for column in columns]
    measured = [_("In equilibrium"), _("Control hours within those measured"), None, *extrapolated]
    baseline = [None, _("Differences from %(name)s") % {"name": comparison.baseline.name}]
    stated = [f"{capfirst(label)}: {value}" for label, value in limits]
    premises = [*comparison.sources, *map(str, PREMISES), *stated, comparison.unmet]
    theory = [(_("In equilibrium: %(topic)s") % {"topic": title}, rows) for title, rows in comparison.results]
    results = [*comparison.verdicts, *theory]
    values = _rows(results, lambda cell: cell.value)
    return write_xlsx(
        {
            _("Comparison"): [header, verdicts, doubts, currency, *values, behaviour, measured, notes],
            _("Differences"): [header, baseline, *_rows(results, lambda cell: cell.difference)],
            _("Figures"): [header, currency, *_rows(comparison.assumed, lambda cell: cell.value)],
            _("Assumptions"): [[_("What the results rest on")], *([premise] for premise in premises if premise)],
        }
    )


def _rows(table: Table, number: Callable[[Cell], float | None]) -> Iterator[list[object]]:
    for title, rows in table:
        for measure, cells in rows:
            yield [str(title), str(measure.label), measure.symbol, *(_typed(measure.unit, number(c)) for c in cells)]


def _typed(unit: Unit, value: float | None) -> object:
    if value is None:
        return None
    if unit is Unit.SHARE:
        return Percent(value, places=3)
    places = 2 if unit is Unit.FINE else 0 if abs(value) >= 100 or not value % 1 else 2 if abs(value) >= 1 else 6
    return Decimal(f"{value:z.{places}f}")
