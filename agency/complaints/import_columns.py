"""The titles of the columns of a list of complaints, and the usual words in them, in English and Italian."""

from django.conf import settings
from django.utils import translation
from django.utils.translation import gettext as _

from agency.models.complaints import Complaint
from agency.network.lookup import LINE_COLUMNS, STOP_COLUMNS
from agency.spreadsheets.headers import plain

_ENGLISH = {
    **STOP_COLUMNS,
    **LINE_COLUMNS,
    "towards": ["towards", "direction", "headsign", "destination"],
    "category": ["category", "type", "subject"],
    "note": ["note", "notes", "description", "details", "comment", "comments", "complaint"],
    "time": ["time", "times", "time span", "hours"],
    "days": ["days", "weekdays", "days of the week", "day of the week"],
    "least_stay": ["least stay", "least stay minutes", "least stay min", "minimum stay", "stay", "minutes"],
    "due_date": ["due date", "due", "due by", "deadline", "check by"],
    "urgency": ["urgency"],
    "priority": ["priority"],
    "reference": ["reference", "ref", "ticket", "case", "case number", "complaint id", "complaint number"],
    "received": ["received", "date received", "received on", "date"],
    "state": ["state", "status"],
    "happened_on": ["happened on", "incident date", "date of incident"],
    "happened_at": ["happened at", "incident time", "time of incident"],
    "vehicle": ["vehicle", "vehicle number", "fleet number"],
    "caller_name": ["caller", "caller name", "caller's name", "complainant", "customer", "passenger"],
    "contact": ["contact", "caller contact", "caller's contact"],
    "email": ["email", "email address"],
    "phone": ["phone", "telephone", "phone number"],
}
_ITALIAN = {
    "towards": ["direzione", "verso", "destinazione"],
    "category": ["categoria", "tipo", "tipologia", "motivo", "oggetto"],
    "note": ["nota", "descrizione", "dettagli", "reclamo", "segnalazione"],
    "time": ["ora", "orario", "fascia oraria", "fascia"],
    "days": ["giorni", "giorni della settimana", "giorno della settimana"],
    "least_stay": ["sosta minima", "permanenza minima", "minuti"],
    "due_date": ["scadenza", "data di scadenza", "entro il"],
    "urgency": ["urgenza"],
    "priority": ["priorità"],
    "reference": ["riferimento", "rif", "protocollo", "numero protocollo", "pratica", "numero reclamo"],
    "received": ["ricevuto", "ricevuto il", "data ricezione", "data"],
    "state": ["stato"],
    "happened_on": ["data evento", "data del fatto", "accaduto il"],
    "happened_at": ["ora evento", "ora del fatto", "accaduto alle"],
    "vehicle": ["vettura", "veicolo", "mezzo", "matricola"],
    "caller_name": ["reclamante", "segnalante", "nominativo", "cliente", "utente", "nome e cognome"],
    "contact": ["recapito", "contatto"],
    "phone": ["telefono", "cellulare"],
}
COLUMNS = {key: list(dict.fromkeys([*titles, *_ITALIAN.get(key, [])])) for key, titles in _ENGLISH.items()}
REQUIRED = [[key] for key in ["stop", "line", "stop_code", "stop_id", "line_number", "line_id"]]
_TEMPLATE = [
    *["reference", "stop", "line", "towards", "category", "note", "time", "days", "least_stay", "due_date", "urgency"],
    *["happened_on", "happened_at", "vehicle", "caller_name", "contact"],
]

URGENCY_WORDS = {
    **dict.fromkeys(["low", "normal", "medium", "bassa", "normale", "media"], "normal"),
    **dict.fromkeys(["high", "alta"], "high"),
    **dict.fromkeys(["urgent", "critical", "urgente", "critica"], "urgent"),
}
URGENCY_NUMBERS = {"1": "normal", "2": "high", "3": "urgent"}  # not for a priority, where 1 may as well be the highest
_CATEGORIES = {
    "noshow": Complaint.Category.MISSING,
    "cancelled": Complaint.Category.MISSING,
    "delay": Complaint.Category.LATE,
    "delayed": Complaint.Category.LATE,
    "crowded": Complaint.Category.CROWDING,
    "overcrowding": Complaint.Category.CROWDING,
    "dirty": Complaint.Category.CLEANLINESS,
    "driver": Complaint.Category.CONDUCT,
    "courtesy": Complaint.Category.CONDUCT,
    **dict.fromkeys(["corsasaltata", "corsasoppressa", "mancatopassaggio"], Complaint.Category.MISSING),
    **dict.fromkeys(["ritardo", "inritardo"], Complaint.Category.LATE),
    **dict.fromkeys(["anticipo", "inanticipo"], Complaint.Category.EARLY),
    **dict.fromkeys(["mancatafermata", "fermatasaltata"], Complaint.Category.DID_NOT_STOP),
    **dict.fromkeys(["affollamento", "sovraffollamento"], Complaint.Category.CROWDING),
    **dict.fromkeys(["pulizia", "sporcizia"], Complaint.Category.CLEANLINESS),
    **dict.fromkeys(["autista", "conducente", "comportamento"], Complaint.Category.CONDUCT),
    "accessibilita": Complaint.Category.ACCESSIBILITY,
    "altro": Complaint.Category.OTHER,
}


def category_words() -> dict[str, str]:
    """By their plain spelling. The form's own words count in every language, whichever the user's is."""
    words = {word: category.value for word, category in _CATEGORIES.items()}
    for language, _name in settings.LANGUAGES:
        with translation.override(language):
            words |= {plain(str(category.label)): category.value for category in Complaint.Category}
    return words


def template_titles() -> list[str]:
    """The header of an empty list to fill in."""
    return [labels()[key] for key in _TEMPLATE]


def labels() -> dict[str, str]:
    """What the preview calls each column."""
    return {
        "stop_id": _("Stop id"),
        "stop_code": _("Stop code"),
        "stop": _("Stop"),
        "line_id": _("Route id"),
        "line_number": _("Line number"),
        "line": _("Line"),
        "towards": _("Towards"),
        "category": _("Category"),
        "note": _("Note"),
        "time": _("Time"),
        "days": _("Days"),
        "least_stay": _("Least stay"),
        "due_date": _("Due date"),
        "urgency": _("Urgency"),
        "priority": _("Priority"),
        "reference": _("Reference"),
        "received": _("Received"),
        "state": _("Status"),
        "happened_on": _("Happened on"),
        "happened_at": _("Happened at"),
        "vehicle": _("Vehicle"),
        "caller_name": _("Caller"),
        "contact": _("Contact"),
        "email": _("Email"),
        "phone": _("Phone"),
    }
