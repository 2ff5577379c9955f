"""Telling a row of totals from a row of data."""

import re
from collections.abc import Sequence

from agency.lib.search_text import words_of
from agency.spreadsheets.cells import Cell
from agency.spreadsheets.dates import MONTHS

_HINT = re.compile("tot|sum|somma", re.IGNORECASE)
_TOTALS = {"total", "totals", "subtotal", "sum", "totale", "totali", "subtotale", "tot", "somma"}
# A stop may be named after a Total petrol station, so only these words may stand beside one of those.
_BESIDE = {
    *("grand", "sub", "overall", "of", "for", "the", "all", "per", "result", "month", "monthly", "week", "day", "year"),
    *("line", "lines", "run", "runs", "trip", "trips", "services", "cancelled", "canceled", "cancellations", "km"),
    *("passengers", "complaints", "buses", "rows", "number", "network", "n", "nr"),
    *("generale", "complessivo", "parziale", "di", "del", "della", "delle", "mese", "mensile", "settimana", "giorno"),
    *("anno", "linea", "linee", "corsa", "corse", "soppresse", "soppressioni", "annullate", "non", "effettuate"),
    *("passeggeri", "reclami", "segnalazioni", "rete", "numero"),
    *MONTHS,
}


def is_total(cells: Sequence[Cell]) -> bool:
    """Whether a row has a label such as Total among its first cells, and besides that only figures."""
    filled = [cell for cell in cells if cell != ""]
    labels = [cell for cell in filled[:2] if isinstance(cell, str) and _HINT.search(cell)]
    if not any(_TOTALS.intersection(words_of(label)) for label in labels):
        return False
    words = {word for cell in filled if isinstance(cell, str) for word in words_of(cell) if word.isalpha()}
    return words <= _TOTALS | _BESIDE
