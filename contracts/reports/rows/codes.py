"""Unread columns of an operator's own codes, such as S and E, which may stand for "soppressa" and "effettuata"."""

from collections.abc import Collection

from agency.lib.search_text import words_of
from contracts.reports.rows.words import WAYS

_MOST_CODES, _LONGEST_CODE = 4, 3
_OTHER_SUBJECTS = {
    *("depot", "garage", "day", "weekday", "week", "month", "shift", "duty", "block", "vehicle", "bus", "fleet"),
    *("driver", "operator", "company", "area", "zone", "lot", "cause", "reason", "line", "route", "variant", "stop"),
    *("direction", "from", "to", "origin", "destination", "terminus", "by", "author", "initials"),
    *("deposito", "dep", "rimessa", "giorno", "gg", "settimana", "mese", "turno", "vettura", "veicolo", "mezzo"),
    *("autista", "gestore", "azienda", "vettore", "zona", "lotto", "bacino", "causa", "causale", "motivo", "linea"),
    *("percorso", "variante", "fermata", "direzione", "verso", "da", "a", "origine", "destinazione", "capolinea"),
    *("cadenza", "validita", "provincia", "prov", "comune"),
}
_CODE_TITLES = {"code", "cod", "codice", "type", "tipo", "tipologia", "sigla", "flag"}
_BESIDE_A_SUBJECT = {*_CODE_TITLES, "id", "n", "no", "name", "nome", "of", "the", "di", "del", "della", "entered"}
_DAYS = {
    *("mon", "tue", "wed", "thu", "fri", "sat", "sun", "mo", "tu", "we", "th", "fr", "sa", "su"),
    *("lun", "mar", "mer", "gio", "ven", "sab", "dom", "lu", "ma", "me", "gi", "ve", "do", "fer", "fes"),
}


def is_about_something_else(title: str) -> bool:
    """Whether a title such as "Depot" or "Tipo giorno" shows that its column cannot say whether a bus ran."""
    words = set(words_of(title))
    return bool(words & _OTHER_SUBJECTS) and words <= _OTHER_SUBJECTS | _BESIDE_A_SUBJECT


def private_code(title: str, values: Collection[str]) -> str | None:
    """One of the few short codes by which a column sorts the rows. An empty cell among codes is one more sort."""
    codes = {"".join(words_of(value)) for value in values} - {""}
    sorts = len(codes) + any(not words_of(value) for value in values)
    if not 2 <= sorts <= _MOST_CODES or any(len(code) > _LONGEST_CODE for code in codes):
        return None
    if all(map(str.isdigit, codes)):  # most figures are counts
        is_coded = not _CODE_TITLES.isdisjoint(words_of(title))
    else:
        is_coded = not (codes <= _DAYS or (len(codes) > 1 and codes <= WAYS))
    return min(value for value in values if words_of(value)) if is_coded else None
