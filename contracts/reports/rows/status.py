"""Which of a report's rows are cancellations. A mistake here would fine the operator for a bus that ran."""

from collections.abc import Callable, Sequence

from agency.lib.i18n import _
from agency.lib.search_text import words_of
from agency.spreadsheets import Sheet
from agency.spreadsheets.errors import UnknownColumns, shortened
from contracts.reports.rows.codes import is_about_something_else, private_code
from contracts.reports.rows.words import (
    CANCELLED,
    IN_SERVICE,
    NOT_IN_SERVICE,
    RAN,
    heading_of_runs_made,
    is_mishap,
    is_yes,
    relationship_of,
    says_it_ran,
    status_of,
    tells_of_a_run_made,
    trip_type_of,
)

_STATUS_TITLES = {"status", "stato", "esito", "outcome", "state", "situazione", "statut", "estado"}
_FLAG_TITLES: tuple[str, ...] = (
    "cancel",
    "soppress",
    "annull",
    "operat",
    "perform",
    "effettuat",
    "eseguit",
    "miss",
    "flag",
)
_FLAG_TITLES += ("run", "ran", "done", "complet", "served", "fatt", "svolt", "erogat", "esercit", "partit", "regol")
_RUNNING_TITLES = (
    "actual",
    "delay",
    "effettiv",
    "ritard",
    "operated",
    "effettuat",
    "boardings",
    "saliti",
)  # only a bus that ran has such figures
_FEW, _SHORT = 4, 3  # more different values than that, if some have more words than that, are notes


def is_tides(sheet: Sheet) -> bool:
    return any(sheet.has(key) for key in ("relationship", "scheduled_trip", "performed_trip"))


def cancelled_rows(sheet: Sheet) -> list[bool]:
    """In a plain list every row is a cancellation, unless some column says otherwise."""
    keys = [key for key in _READERS if sheet.has(key) and (key == "relationship" or any(sheet.texts(key)))]
    if keys:
        statuses = _statuses(sheet, keys[0])
        _refuse_contradictions(sheet, keys, statuses)
        if CANCELLED in statuses:
            _ask_about_a_second_status(sheet, all_cancelled=RAN not in statuses)
        cancelled = [status == CANCELLED for status in statuses]
        return _unless_remarked(sheet, cancelled, ["cause", "remark", *keys[1:]], tells_of_a_run_made)
    _ask_about_other_columns(sheet)
    if sheet.has("performed_trip") or (is_tides(sheet) and sheet.has("actual_time")):
        return [False] * len(sheet)
    if any(departures := sheet.texts("actual_time")):
        statuses = _with_blanks(sheet, "actual_time", [RAN if any(map(str.isdigit, it)) else "" for it in departures])
        cancelled = [status == CANCELLED for status in statuses]
        return _unless_remarked(sheet, cancelled, ["cause", "remark"], tells_of_a_run_made)
    if sheet.has("scheduled_trip") and len(sheet):
        raise sheet.error(0, "scheduled_trip", _("a TIDES table needs its schedule_relationship column."))
    return _in_a_plain_list(sheet)


def in_service_rows(sheet: Sheet, cancelled: Sequence[bool]) -> list[bool]:
    """False for a run without passengers, such as one from the depot."""
    meanings = {IN_SERVICE: _("It carries passengers"), NOT_IN_SERVICE: _("It runs empty")}
    needed = {row for row, is_cancelled in enumerate(cancelled) if is_cancelled} if is_tides(sheet) else set()
    return [kind != NOT_IN_SERVICE for kind in sheet.words("trip_type", meanings, trip_type_of, needed=needed)]


def _meanings() -> dict[str, str]:
    return {CANCELLED: _("The run was cancelled"), RAN: _("The bus ran")}


def _flag(yes: str, no: str) -> Callable[[str], str | None]:
    return lambda text: status_of(text) if (answer := is_yes(text)) is None else yes if answer else no


_READERS = {
    "relationship": relationship_of,
    "status": status_of,
    "cancelled": _flag(CANCELLED, RAN),
    "operated": _flag(RAN, CANCELLED),
}


def _statuses(sheet: Sheet, key: str) -> list[str | None]:
    statuses = sheet.words(key, _meanings(), _READERS[key], needed=True)
    # TIDES leaves the status of an ordinary trip empty, and a column of ticks marks only the cancellations.
    if key == "relationship" or (key == "cancelled" and RAN not in statuses):
        return [status or RAN for status in statuses]
    return _with_blanks(sheet, key, statuses)


def _with_blanks(sheet: Sheet, key: str, statuses: list[str | None]) -> list[str | None]:
    """An empty cell among filled ones may mean either."""
    if "" not in statuses:
        return statuses
    meaning = sheet.meaning(statuses.index(""), key, "", _meanings(), needed=True)
    sheet.insist()
    return [status or meaning for status in statuses]


def _refuse_contradictions(sheet: Sheet, keys: Sequence[str], statuses: Sequence[str | None]) -> None:
    for key in keys[1:]:
        texts = sheet.texts(key)
        said = {text: _READERS[key](text) for text in set(texts)}
        for row, text in enumerate(texts):
            if said[text] not in (None, statuses[row]):
                cause = _("the column “%(title)s” says the opposite. Correct the row, or leave one column unread.")
                raise sheet.error(row, key, cause % {"title": sheet.title(keys[0])})


def _in_a_plain_list(sheet: Sheet) -> list[bool]:
    """Some lists keep "Operated" among their causes. "Late" there may as well be why a run was cancelled."""
    heading = heading_of_runs_made(sheet.heading)
    if heading and len(sheet) and sheet.meaning_of_heading("status", heading, _meanings()) == RAN:
        return [False] * len(sheet)
    return _unless_remarked(sheet, [True] * len(sheet), ["cause", "trip_type", "direction", "remark"], says_it_ran)


def _unless_remarked(
    sheet: Sheet, cancelled: list[bool], keys: Sequence[str], is_doubtful: Callable[[str], bool]
) -> list[bool]:
    """Ask about each text beside a cancellation that speaks of a bus that ran, and go by the answer."""
    for key in keys:
        texts = sheet.texts(key)
        rows = {text: row for row, text in reversed(list(enumerate(texts))) if cancelled[row]}
        doubtful = sorted(filter(is_doubtful, rows))
        made = {text for text in doubtful if _explained(sheet, key, rows[text], text) == RAN}
        cancelled = [before and text not in made for before, text in zip(cancelled, texts, strict=True)]
    sheet.insist()
    return cancelled


def _explained(sheet: Sheet, key: str, row: int, text: str) -> str | None:
    return sheet.renamed(key, "status").meaning(row, "status", text, _meanings(), needed=True)


def _ask_about_a_second_status(sheet: Sheet, *, all_cancelled: bool) -> None:
    """Where some rows ran, a bare "Operated" is most likely theirs. "Reinstated" may stand beside a cancellation."""
    for title, values in sheet.others.items():
        is_status = bool(_STATUS_TITLES.intersection(words_of(title)))
        for value in sorted(filter(says_it_ran, values)):
            if is_status or (tells_of_a_run_made(value) and (all_cancelled or status_of(value) is None)):
                raise _question(sheet, title, value)


def _ask_about_other_columns(sheet: Sheet) -> None:
    is_list = not is_tides(sheet)
    for title, values in sheet.others.items():
        if value := _like_a_status(title, values, RAN if is_list else CANCELLED):
            raise _question(sheet, title, value)


def _question(sheet: Sheet, title: str, value: str) -> UnknownColumns:
    cause = _("the column “%(title)s” holds “%(value)s”, so it may say whether a bus ran. Say what it is.")
    facts = {"title": shortened(title), "value": shortened(value)}
    return sheet.ask_about(title, ["status", "cancelled", "operated", "remark"], cause % facts)


def _like_a_status(title: str, values: set[str], telling: str) -> str | None:
    """The value that gives a column away. `telling` is the status that the rows would not have without it."""
    words, filled = words_of(title), sorted(values - {""})
    if told := [value for value in filled if status_of(value) == telling]:
        return told[0]
    if telling == RAN and (value := _short_of_a_cancellation(words, values)):
        return value
    if all(status_of(value) for value in filled):
        return None
    if _STATUS_TITLES.intersection(words):
        return filled[0]
    if is_about_something_else(title):  # a depot's N and S are not no and sì
        return None
    is_flags = all(is_yes(value) is not None for value in filled)
    if is_flags and (any(word.startswith(_FLAG_TITLES) for word in words) or not all(map(str.isdigit, filled))):
        return filled[0]
    return private_code(title, values) if telling == RAN else None


def _short_of_a_cancellation(title_words: list[str], values: set[str]) -> str | None:
    """A value which suggests that a list is of all runs, or of all incidents, and not of cancellations alone."""
    filled = sorted(values - {""})
    is_denied = bool({"not", "non"}.intersection(title_words))  # as in "Km non effettuati"
    has_figures = not is_denied and any(word.startswith(_RUNNING_TITLES) for word in title_words)
    for value in filled:
        if says_it_ran(value) or is_mishap(value) or (has_figures and any(map(str.isdigit, value.replace("0", "")))):
            return value
    cancelled = [value for value in filled if status_of(value) == CANCELLED]
    are_labels = len(filled) <= _FEW or all(len(value.split()) <= _SHORT for value in filled)
    if cancelled and are_labels and len(cancelled) < len(values):
        return next((value for value in filled if value not in cancelled), cancelled[0])
    return None
