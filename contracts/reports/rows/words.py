"""The usual English and Italian words of a report. Only a whole cell that is understood counts as understood."""

import re

from agency.lib.search_text import words_of
from agency.spreadsheets.headers import plain

CANCELLED, RAN = "cancelled", "ran"
IN_SERVICE, NOT_IN_SERVICE = "in_service", "not_in_service"

_RUN = {"the", "trip", "run", "service", "bus", "journey", "was", "la", "corsa", "servizio"}
_CANCELLED_STEMS = ("cancel", "annul", "anulad", "soppress", "supprim", "suprimid", "ausfall", "ausgefallen")
_CANCELLED = {"deleted", "missed", "lost", "suppressed", "canc", "sopp", "soppr", "saltata", "persa", "noshow"}
_RAN = {
    *("scheduled", "added", "unscheduled", "duplicated", "replacement", "new", "performed", "operated", "operate"),
    *("completed", "complete", "ran", "run", "done", "ok", "ontime", "late", "delayed", "early", "departed"),
    "running",
    *("effettuata", "effettuato", "eseguita", "eseguito", "svolta", "esercita", "erogata", "completata", "regolare"),
    *("partita", "inorario", "inritardo", "ritardo", "inanticipo", "aggiunta"),
}
_NOT = (["not"], ["non"], ["did", "not"], ["didn", "t"])
_NOT_RUN = {"run", "operated", "operate", "performed", "departed", "effettuata", "effettuato", "eseguita", "eseguito"}
_NOT_RUN |= {"running", "svolta", "esercita", "erogata", "partita"}
_MADE = {
    *("ran", "operated", "performed", "reinstated", "restored", "uncancelled", "effettuata", "eseguita", "svolta"),
    *("ripristinata", "ripristinato", "ripristinate", "riattivata", "recuperata", "revocata", "revocato"),
}
_TAKEN_BACK = re.compile(
    r"\b(?:cancell?ation|soppressione|cancellazione) (?:\w+ )?"
    r"(?:withdrawn|revoked|reversed|lifted|annullata|ritirata|rientrata)\b"
    r"|\b(?:cancell?ed|soppressa|annullata) (?:in error|by mistake|per errore)\b"
)
_DENIALS = {"no", "not", "never", "t", "non", "mai"}
_MISHAPS = {
    *("delay", "delays", "delayed", "late", "diverted", "diversion", "detour", "rerouted", "curtailed", "short"),
    *("part", "partial", "partly", "partially", "replaced", "ritardo", "ritardata", "deviata", "deviazione"),
    *("limitata", "limitazione", "parziale", "parzialmente", "sostituita", "interrotta"),
}
_BESIDE_A_MISHAP = {*_RUN, "in", "turn", "turned", "working", "running", "start", "departure", "min", "minutes", "di"}
_NOUNS = "trips|runs|services|journeys|corse|servizi"
_PARTICIPLES = "operated|performed|made|completed|effettuat[ei]|eseguit[ei]|svolt[ei]|erogat[ei]|esercit[ei]"
_RUNS_MADE = re.compile(rf"\b(?:(?:{_NOUNS}) (?:{_PARTICIPLES})|(?:{_PARTICIPLES}) (?:{_NOUNS}))\b(?! by| da)")
_TICKS = {"✓": True, "✔": True, "☑": True, "✅": True, "✗": False, "✘": False, "☐": False, "❌": False}
_REALTIME_CODES = {"0": RAN, "1": RAN, "2": RAN, "3": CANCELLED}
_YES = {"yes", "y", "true", "x", "1", "si", "s", "vero"}
_NO = {"no", "n", "false", "0", "falso"}

_TRIP_TYPES = dict.fromkeys(["inservice", "revenue", "inservizio", "dilinea", "commerciale"], IN_SERVICE)
_TRIP_TYPES |= dict.fromkeys(
    [
        *("deadhead", "layover", "pullout", "pullin", "extrapullout", "extrapullin", "deadheadtolayover"),
        *("deadheadfromlayover", "othernotinservice", "notinservice", "nonrevenue", "deadrun", "empty"),
        *("fuoriservizio", "fuorilinea", "avuoto", "corsaavuoto", "trasferimento"),
    ],
    NOT_IN_SERVICE,
)

_CAUSES = {
    "strike": {"strike", "industrial", "sciopero", "scioperi"},
    "force_majeure": {"majeure", "maggiore"},
    "staff": {"staff", "staffing", "driver", "drivers", "crew", "personale", "autista", "autisti", "conducente"},
    "mechanical": {"mechanical", "breakdown", "fault", "defect", "guasto", "guasti", "avaria", "meccanico"},
    "traffic": {"traffic", "congestion", "traffico", "congestione", "ingorgo", "viabilita"},
    "other": {"other", "altro", "altra", "altre", "altri"},
}
_BESIDE_A_CAUSE = {
    *("no", "of", "due", "to", "lack", "shortage", "absence", "absent", "sick", "sickness", "unavailable", "failure"),
    *("problem", "problems", "issue", "issues", "vehicle", "bus", "heavy", "jam", "action", "force", "national"),
    *("general", "cause", "causes", "reason", "reasons", "di", "del", "per", "al", "mancanza", "carenza", "assenza"),
    *("assente", "malattia", "indisponibilita", "mezzo", "vettura", "veicolo", "autobus", "tecnico", "meccanica"),
    *("intenso", "forza", "nazionale", "generale", "aziendale", "causa", "motivo", "motivi", "problemi"),
}

# They tell a line's two ways apart, but not which of them the feed calls 0.
WAYS = {
    *("andata", "ritorno", "ascendente", "discendente", "asc", "disc", "a", "r", "outbound", "inbound", "outward"),
    *("inward", "return", "out", "in", "back", "up", "down", "o", "i", "0", "1", "2"),
}


def status_of(text: str) -> str | None:
    """CANCELLED or RAN. "Partly cancelled" and "cancellation withdrawn" are for the user to explain."""
    words = words_of(text)
    for negation in _NOT:
        if (rest := [word for word in words if word not in _RUN - {"run"}])[: len(negation)] == negation:
            denied = "".join(rest[len(negation) :])
            return CANCELLED if denied in _NOT_RUN else RAN if _is_cancelled(rest[len(negation) :]) else None
    words = [word for word in words if word not in _RUN] or words
    if _is_cancelled(words) or "".join(words) in {f"not{word}" for word in _NOT_RUN}:
        return CANCELLED
    if _is_cancelled(words[:1]) and cause_of(" ".join(words[1:])):  # as in "Cancelled: no driver"
        return CANCELLED
    return RAN if "".join(words) in _RAN else None


def _is_cancelled(words: list[str]) -> bool:
    return "".join(words) in _CANCELLED or (len(words) == 1 and words[0].startswith(_CANCELLED_STEMS))


def says_it_ran(text: str) -> bool:
    return status_of(text) == RAN or tells_of_a_run_made(text)


def tells_of_a_run_made(text: str) -> bool:
    """Whether a remark such as "ran with a spare bus" or "reinstated" speaks of a run that was made."""
    words = words_of(text)
    return bool(_TAKEN_BACK.search(" ".join(words))) or any(
        word in _MADE
        and _DENIALS.isdisjoint(words[max(place - 3, 0) : place])
        and words[place + 1 : place + 2] not in (["out"], ["into"])
        for place, word in enumerate(words)
    )


def heading_of_runs_made(heading: list[str]) -> str | None:
    """The line above a table that calls it one of runs made, unless some line speaks of cancellations."""
    words = words_of(" ".join(heading))
    if _DENIALS.intersection(words) or any(_is_cancelled([word]) for word in words):
        return None
    return next((line for line in heading if _RUNS_MADE.search(" ".join(words_of(line)))), None)


def is_mishap(text: str) -> bool:
    """Whether a cell names something short of a cancellation, such as a diversion, and nothing else."""
    words = {word for word in words_of(text) if word.isalpha() and not _is_cancelled([word])}
    return bool(words & _MISHAPS) and words <= _MISHAPS | _BESIDE_A_MISHAP


def relationship_of(text: str) -> str | None:
    return _REALTIME_CODES.get(text) or status_of(text)


def is_yes(text: str) -> bool | None:
    if not (word := plain(text)):
        return _TICKS.get(text[:1])
    return True if word in _YES else False if word in _NO else None


def trip_type_of(text: str) -> str | None:
    return _TRIP_TYPES.get(plain(text))


def cause_of(text: str) -> str | None:
    words = set(words_of(text))
    named = [cause for cause, its in _CAUSES.items() if words & its]
    if not words <= _BESIDE_A_CAUSE.union(*_CAUSES.values()) or ("no" in words and named != ["staff"]):
        return None
    return named[0] if len(named) == 1 or named == ["strike", "staff"] else None
